package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.numeric.Tape;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The chance that an equilibrium is the one played, as a continuous function of the shocks. At one draw it would jump whenever another
 * equilibrium appears. So it is averaged exactly along a line through the draw, on which a rise of t lowers each entrant's e by t and
 * raises the others'. Any other outcome is an equilibrium on one stretch of that line.
 */
final class SelectionProbability {
    /** The line is not searched beyond this many standard deviations below its mean. */
    private static final double REACH = 6;

    /** The game in one draw. */
    interface Thresholds {
        /** A firm enters against the others of an outcome if its e is at most this. */
        double threshold(int firm, int outcome);

        /** The same on the tape. */
        int recorded(int firm, int outcome);

        /** The t below which the other outcome's entrants earn more in all than this one's. */
        int overtaken(int outcome, int other);
    }

    /** Where another equilibrium's stretch begins (+1) or ends (−1). */
    private record End(int at, int change) {}

    /** Each firm's e on the tape, at which the outcome must be an equilibrium. */
    final int[] shocks;

    private final PrivateShock shock;
    private final Tape tape;
    private final Thresholds game;
    private final @Nullable EquilibriumSelection rule;
    private final int firms;
    private final List<End> ends = new ArrayList<>();

    private int outcome;
    /** The least t that is searched. */
    private double from;
    /** The other equilibria whose stretches begin with the outcome's own. */
    private int atStart;

    SelectionProbability(PrivateShock shock, Thresholds game, MarketLikelihood.Setup setup) {
        this.shock = shock;
        this.game = game;
        tape = shock.tape();
        rule = setup.rule();
        firms = setup.markets().firms;
        shocks = new int[firms];
    }

    /** A weight times the chance that this outcome is played. */
    int times(int weight, int played) {
        outcome = played;
        ends.clear();
        atStart = 0;
        int nearest = 0;
        double start = Double.NEGATIVE_INFINITY;
        double mean = 0;
        for (int j = 0; j < firms; j++) {
            double own = turn(j, outcome);
            nearest = own > start ? j : nearest;
            start = Math.max(start, own);
            mean += sign(j) * tape.value(shocks[j]) / firms;
        }
        int edge = shock.uniform() ? support(-1) : -1;
        from = Math.max(start, shock.uniform() ? tape.value(edge) : mean - REACH / Math.sqrt(firms));
        int open = changeable();
        if (open != 0) {
            search(open, outcome & ~open);
        }
        if (ends.isEmpty()) {
            return weight;
        }
        ends.sort(Comparator.comparingDouble(end -> tape.value(end.at())));
        int origin = shock.uniform() ? support(1) : mean(mean);
        int whole = beyond(shock.uniform() && from > start ? edge : recordedTurn(nearest, outcome), origin);
        if (!(tape.value(whole) > 1e-150)) {
            return weight;
        }
        int others = atStart;
        int sum = tape.affine(0, chance(others), whole);
        for (End end : ends) {
            double rise = chance(others + end.change()) - chance(others);
            others += end.change();
            sum = rise == 0 ? sum : tape.plus(sum, rise, beyond(end.at(), origin));
        }
        return tape.times(weight, tape.over(sum, whole));
    }

    /** Under the other rules, only the equilibria that would be preferred are counted. */
    private double chance(int others) {
        return rule == EquilibriumSelection.RANDOM ? 1.0 / (1 + others) : others == 0 ? 1 : 0;
    }

    /** The firms that could do otherwise in another equilibrium, by iterated dominance. One must leave and one must join. */
    private int changeable() {
        int leaving = outcome;
        int joining = (1 << firms) - 1 & ~outcome;
        for (int before = 0; leaving != before; ) {
            before = leaving;
            joining = turning(joining, outcome & ~leaving);
            leaving = joining == 0 ? 0 : turning(leaving, outcome | joining);
            if (leaving == 0) {
                return 0;
            }
        }
        return leaving | joining;
    }

    private int turning(int among, int against) {
        int found = 0;
        for (int rest = among; rest != 0; rest &= rest - 1) {
            int j = Integer.numberOfTrailingZeros(rest);
            found |= turn(j, against) > from ? 1 << j : 0;
        }
        return found;
    }

    /** Decides one {@code open} firm at a time. It gives up when a firm that has changed would not, even at best. */
    private void search(int open, int in) {
        double high = Double.POSITIVE_INFINITY;
        int limiting = -1;
        for (int rest = (in ^ outcome) & ~open; rest != 0; rest &= rest - 1) {
            int j = Integer.numberOfTrailingZeros(rest);
            double own = turn(j, (in >> j & 1) == 1 ? in : in | open);
            if (!(own > from)) {
                return;
            }
            limiting = own < high ? j : limiting;
            high = Math.min(high, own);
        }
        if (open != 0) {
            int firm = Integer.lowestOneBit(open);
            search(open ^ firm, in);
            search(open ^ firm, in | firm);
        } else if ((in & ~outcome) != 0 && (outcome & ~in) != 0) {
            add(in, limiting, high);
        }
    }

    private void add(int other, int limiting, double high) {
        if (rule == EquilibriumSelection.FIRST_MOVER
                && PayoffSpec.mirrored(other, firms) < PayoffSpec.mirrored(outcome, firms)) {
            return;
        }
        double low = from;
        int holding = -1;
        for (int j = 0; j < firms && low < high; j++) {
            double own = ((other ^ outcome) >> j & 1) == 0 ? turn(j, other) : low;
            holding = own > low ? j : holding;
            low = Math.max(low, own);
        }
        if (low >= high) {
            return;
        }
        int end = recordedTurn(limiting, other);
        if (rule == EquilibriumSelection.MOST_PROFITABLE) {
            int overtaken = game.overtaken(outcome, other);
            end = tape.value(overtaken) < high ? overtaken : end;
        }
        if (tape.value(end) > low) {
            if (holding < 0) {
                atStart++;
            } else {
                ends.add(new End(recordedTurn(holding, other), 1));
            }
            ends.add(new End(end, -1));
        }
    }

    /** The t above which a firm keeps to its part in the outcome, when it faces these entrants. */
    private double turn(int firm, int against) {
        return sign(firm) * (tape.value(shocks[firm]) - game.threshold(firm, against));
    }

    private int recordedTurn(int firm, int against) {
        return tape.of(turn(firm, against), shocks[firm], sign(firm), game.recorded(firm, against), -sign(firm));
    }

    private int sign(int firm) {
        return 2 * (outcome >> firm & 1) - 1;
    }

    private int mean(double value) {
        int mean = tape.of(value);
        for (int j = 0; j < firms; j++) {
            tape.link(shocks[j], (double) sign(j) / firms);
        }
        return mean;
    }

    /** The t at which the line leaves the cube of uniform shocks, going up (+1) or down (−1). */
    private int support(int direction) {
        int first = 0;
        double least = Double.POSITIVE_INFINITY;
        for (int j = 0; j < firms; j++) {
            double room = sign(j) == direction ? tape.value(shocks[j]) : 1 - tape.value(shocks[j]);
            first = room < least ? j : first;
            least = Math.min(least, room);
        }
        return tape.of(direction * least, shocks[first], sign(first));
    }

    /** The line's mass beyond t. {@code origin} is its mean under normal shocks, and its end under uniform ones. */
    private int beyond(int t, int origin) {
        double scale = shock.uniform() ? 1 : Math.sqrt(firms);
        return shock.chance(tape.of(scale * (tape.value(origin) - tape.value(t)), origin, scale, t, -scale), true);
    }
}
