package dev.marketloop.models.contracts;

import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.Flows;
import dev.marketloop.models.contracts.economics.Offers;
import dev.marketloop.study.YamlText;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** A random market, with products that arrive late and, if the terms allow, some that go unobserved. */
record MadeUp(ContractsTerms terms, OfferGrid grid, double[] delta, double[] fee, double[] handset, double[] etf) {
    static ContractsTerms terms(String spec) {
        return ContractsTerms.parse(YamlText.parse("{" + spec + "}", "spec"));
    }

    /** {@code level} is what a product is worth net of its fee, and lower with more products. */
    static MadeUp of(
            ContractsTerms terms, long seed, int products, int ticks, double alpha, double level, double etfLevel) {
        Random random = new Random(seed);
        int carriers = Math.min(3, products);
        List<boolean[]> seen = new ArrayList<>();
        int size = 0;
        for (int t = 0; t < ticks; t++) {
            int old = size;
            size = Math.min(products, (2 * products + 2) / 3 + products * t / (2 * ticks));
            boolean[] rows = new boolean[size];
            for (int j = 0; j < size; j++) {
                rows[j] = j >= old || !terms.carry() || random.nextDouble() > 0.15;
            }
            seen.add(rows);
        }
        OfferGrid grid = new OfferGrid(
                terms, IntStream.range(0, size).map(j -> j % carriers).toArray(), carriers, seen);
        double[] fee = random.doubles(grid.observed.length, 0.3, 0.4).toArray();
        return new MadeUp(
                terms,
                grid,
                Arrays.stream(fee)
                        .map(paid -> level + alpha * (0.35 + 0.3 * (paid - 0.35)) + 0.25 * random.nextGaussian())
                        .toArray(),
                fee,
                random.doubles(fee.length, 0.1, 0.16).toArray(),
                random.doubles(fee.length, 0.8, 1.2).map(x -> x * etfLevel).toArray());
    }

    Offers offers() {
        return Offers.of(terms, grid, delta, fee, handset, etf);
    }

    double[] shares(List<ConsumerType> tastes) {
        return grid.gather(Flows.total(Flows.of(offers(), tastes, false), type -> type.share));
    }
}
