package dev.marketloop.models.households.game;

/** One member of a household, with its own shock. {@code spillover} is what the other's subscription adds to its own. */
record Member(double utility, double shock, double spillover) {
    boolean reply(boolean otherSubscribes) {
        return utility + (otherSubscribes ? spillover : 0) + shock > 0;
    }

    /** Whether it does one thing if the other subscribes, and another if not. */
    boolean wavers() {
        return reply(true) != reply(false);
    }

    /**
     * The two reply to each other in turn until neither would change, and this counts who then subscribes. The opener starts
     * from a guess at its partner's choice, which matters only where there are two equilibria.
     */
    static int play(Member opener, Member partner, boolean guess) {
        boolean answer = guess;
        while (true) {
            boolean opening = opener.reply(answer);
            boolean next = partner.reply(opening);
            // Both share one spillover, so replies cannot go round in a circle.
            if (next == answer) {
                return (opening ? 1 : 0) + (answer ? 1 : 0);
            }
            answer = next;
        }
    }
}
