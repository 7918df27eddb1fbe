package dev.marketloop.models.oligopoly.game;

import dev.marketloop.models.oligopoly.economics.OligopolyParameters;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * One market before its first tick. Arrays are by firm, in moving order, and never change.
 *
 * @param name the market's in the data; empty if it is not from there
 * @param holders the name of each firm's owner
 * @param owner the number, from 1, of a firm that stands for that owner
 * @param covariates those that the data give
 */
record Opening(
        String name,
        int consumers,
        List<String> firms,
        List<String> holders,
        int[] owner,
        boolean[] barred,
        boolean[] active,
        double[] price,
        int[] sales,
        Map<String, double[]> covariates) {

    /** No firm is active, and nobody is attached. */
    static Opening empty(List<String> firms, int consumers) {
        int size = firms.size();
        double[] price = new double[size];
        Arrays.fill(price, Double.NaN);
        return new Opening(
                "",
                consumers,
                firms,
                firms,
                IntStream.rangeClosed(1, size).toArray(),
                new boolean[size],
                new boolean[size],
                price,
                new int[size],
                Map.of());
    }

    MarketState state(int number, OligopolyParameters primitives) {
        MarketState state = new MarketState(number, firms.size(), consumers, primitives);
        System.arraycopy(owner, 0, state.owner, 0, state.firms);
        System.arraycopy(barred, 0, state.barred, 0, state.firms);
        System.arraycopy(active, 0, state.active, 0, state.firms);
        System.arraycopy(price, 0, state.price, 0, state.firms);
        System.arraycopy(sales, 0, state.sales, 0, state.firms);
        return state;
    }

    /** How many of these places hold a consumer. A market that is smaller than the largest leaves some empty. */
    int filled(int first, int places) {
        return Math.max(0, Math.min(places, consumers - first));
    }

    /** The providers of the consumers in these places. Firm 1's customers come first, and the unattached last. */
    byte[] providers(int first, int places) {
        byte[] providers = new byte[filled(first, places)];
        int from = -first;
        for (int j = 0; j < sales.length; from += sales[j++]) {
            Arrays.fill(providers, within(from, providers), within(from + sales[j], providers), (byte) (j + 1));
        }
        return providers;
    }

    private static int within(int place, byte[] providers) {
        return Math.max(0, Math.min(providers.length, place));
    }
}
