package dev.marketloop.models.spatial.game;

import dev.marketloop.model.Move;
import dev.marketloop.model.Places;
import dev.marketloop.model.Stage;
import dev.marketloop.models.spatial.data.ChoiceSets;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import java.util.stream.Stream;

/** The choice that one tick puts to customers. Each draws its segment and a Gumbel shock for every option. */
final class Shopping implements Stage.Decision<Places, Territory> {

    private final int options;
    private final double[] cumulative;
    private final Draws segments;
    private final Draws[] shocks;

    /** exp(−utility), scaled to be 1 for each segment's best option. */
    private final double[] handicaps;

    Shopping(Territory territory) {
        ChoiceSets scene = territory.scene(territory.sites);
        options = scene.options();
        cumulative = territory.setup.population.shares().clone();
        for (int s = 1; s < cumulative.length; s++) {
            cumulative[s] += cumulative[s - 1];
        }
        segments = territory.draws("segment", "customers");
        shocks = Stream.concat(scene.sites().stream().map(Site::name), Stream.of("outside"))
                .map(name -> territory.draws("shock", name))
                .toArray(Draws[]::new);
        handicaps = scene.utilities(territory.tastes);
        for (int first = 0; first < handicaps.length; first += options) {
            double best = Arrays.stream(handicaps, first, first + options).max().orElseThrow();
            for (int cell = first; cell < first + options; cell++) {
                handicaps[cell] = Portable.exp(best - handicaps[cell]);
            }
        }
    }

    @Override
    public Move<Territory> decide(Places customers) {
        int[] cells = new int[customers.size()];
        for (int i = 0; i < cells.length; i++) {
            cells[i] = choose((long) customers.first() + i);
        }
        return territory -> {
            for (int cell : cells) {
                territory.chosen[cell]++;
            }
        };
    }

    /** The highest utility − ln(−ln u) is the lowest −ln u·exp(−utility). As −ln u ≥ 1 − u, most need no logarithm. */
    private int choose(long customer) {
        int found = Arrays.binarySearch(cumulative, 0, cumulative.length - 1, segments.uniform(customer));
        int first = options * (found < 0 ? -found - 1 : found);
        int best = options - 1;
        double lowest = Double.POSITIVE_INFINITY;
        for (int option = options - 1; option >= 0; option--) {
            double u = shocks[option].uniform(customer);
            double handicap = handicaps[first + option];
            if ((1 - u) * handicap < lowest) {
                double cost = -Portable.log(u) * handicap;
                if (cost < lowest) {
                    lowest = cost;
                    best = option;
                }
            }
        }
        return first + best;
    }
}
