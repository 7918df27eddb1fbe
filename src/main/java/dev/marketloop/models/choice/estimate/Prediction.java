package dev.marketloop.models.choice.estimate;

/** What a chooser does with an {@link Offer}, on average over their tastes. */
public final class Prediction {
    public final double[] probabilities;

    /** At [j][k], the derivative of j's probability along k's change. */
    public final double[][] response;

    // The means of the best alternative's expected utility, of the utility of money, and of their ratio.
    public double logSum;
    public double money;
    public double surplus;

    public Prediction(Offer offer) {
        probabilities = new double[offer.columns().length];
        // Row by row, as Java makes a whole matrix by a slow call.
        response = new double[offer.changes() == null ? 0 : probabilities.length][];
        for (int j = 0; j < response.length; j++) {
            response[j] = new double[probabilities.length];
        }
    }
}
