package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import java.util.List;
import java.util.stream.IntStream;

/** Each market's own standard normal draws, which stay the same throughout a fit. */
record ShockDraws(float[][] byMarket, float[][] shared, int draws, int perDraw) {
    static ShockDraws of(EntryMarkets markets, int draws, int perFirm, boolean common, long seed, Workers workers) {
        // A firm's k-th shock is the same however many it has, so that the two estimators share their upper bounds.
        List<Draws> sources = IntStream.range(0, perFirm)
                .mapToObj(k -> Draws.of(seed, "bounds shock " + k))
                .toList();
        float[][] byMarket = new float[markets.count][];
        float[][] shared = new float[markets.count][common ? draws : 0];
        Draws market = Draws.of(seed, "bounds common shock");
        workers.blocks(markets.count, 256, (from, to) -> {
            for (int m = from; m < to; m++) {
                byMarket[m] = new float[draws * markets.firms * perFirm];
                for (int r = 0; r < shared[m].length; r++) {
                    shared[m][r] = (float) market.at(m, 0).normal(r);
                }
                for (int k = 0; k < perFirm; k++) {
                    Draws own = sources.get(k).at(m, 0);
                    for (int i = 0; i < draws * markets.firms; i++) {
                        byMarket[m][i * perFirm + k] = (float) own.normal(i);
                    }
                }
            }
            return to;
        });
        return new ShockDraws(byMarket, shared, draws, markets.firms * perFirm);
    }

    /** η, which is 0 in a model without it. */
    double common(int market, int draw) {
        return shared[market].length == 0 ? 0 : shared[market][draw];
    }

    /** Only the first of each market's draws. */
    ShockDraws first(int fewer) {
        return new ShockDraws(byMarket, shared, fewer, perDraw);
    }
}
