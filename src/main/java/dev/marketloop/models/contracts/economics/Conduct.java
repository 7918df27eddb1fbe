package dev.marketloop.models.contracts.economics;

import dev.marketloop.models.contracts.data.OfferGrid;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * What those who set the fees maximise.
 *
 * @param going whether they reckon that every holder pays the going fee, and not the contract's: the paper's equation 15
 * @param independent the carriers whose products each have a seller of their own
 */
public record Conduct(boolean going, Set<Integer> independent) {
    /** Each carrier maximises equation (7) over all its products. */
    public static final Conduct USUAL = new Conduct(false, Set.of());

    /** Each product's seller, from 0. A carrier that is broken up leaves its own number unused. */
    int[] sellers(OfferGrid grid) {
        return IntStream.range(0, grid.carrier.length)
                .map(j -> independent.contains(grid.carrier[j]) ? grid.carriers + j : grid.carrier[j])
                .toArray();
    }
}
