package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import java.util.List;
import java.util.stream.IntStream;

/** Each market's own standard normal draws, which stay the same throughout a fit. */
record ShockDraws(float[][] byMarket, int draws, int perDraw) {
    static ShockDraws of(EntryMarkets markets, int draws, int perFirm, long seed, Workers workers) {
        // A firm's k-th shock is the same however many it has, so that the two estimators share their upper bounds.
        List<Draws> sources = IntStream.range(0, perFirm)
                .mapToObj(k -> Draws.of(seed, "bounds shock " + k))
                .toList();
        float[][] byMarket = new float[markets.count][];
        workers.blocks(markets.count, 256, (from, to) -> {
            for (int m = from; m < to; m++) {
                byMarket[m] = new float[draws * markets.firms * perFirm];
                for (int k = 0; k < perFirm; k++) {
                    Draws own = sources.get(k).at(m, 0);
                    for (int i = 0; i < draws * markets.firms; i++) {
                        byMarket[m][i * perFirm + k] = (float) own.normal(i);
                    }
                }
            }
            return to;
        });
        return new ShockDraws(byMarket, draws, markets.firms * perFirm);
    }

    /** Only the first of each market's draws. */
    ShockDraws first(int fewer) {
        return new ShockDraws(byMarket, fewer, perDraw);
    }
}
