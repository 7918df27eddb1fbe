package dev.marketloop.models.oligopoly;

import dev.marketloop.bench.Bench;
import dev.marketloop.models.oligopoly.game.MarketState;
import dev.marketloop.models.oligopoly.game.OligopolyGame;
import dev.marketloop.models.oligopoly.game.Switching;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.study.Scenarios;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.function.ToLongFunction;

/** The consumers' loop, against the random draws that it cannot do without. */
public final class ConsumerSpeed {
    private static final int CONSUMERS = 8192;
    private static final int TICKS = 2000;

    private ConsumerSpeed() {}

    public static void run() {
        Switching switching = new Switching(market());
        byte[] providers = new byte[CONSUMERS];
        double[] seconds = Bench.sideBySide(
                5,
                9,
                () -> seconds(draws -> switching.choose(providers, 0, draws)[0]),
                () -> seconds(ConsumerSpeed::bare));
        Bench.share("the consumers' loop over bare draws", seconds[1], seconds[0]);
    }

    /** Five firms with shares and loyalty like the default scenario's. */
    private static MarketState market() {
        Study study = Study.load(Scenarios.DEFAULT, List.of());
        OligopolyGame game = (OligopolyGame) study.plannedGame().game();
        MarketState market = game.market(1).state();
        for (int j = 0; j < market.firms; j++) {
            market.active[j] = true;
            market.base[j] = market.consumers / (market.firms + 1);
            market.quality[j] = 2 + 0.3 * j;
            market.price[j] = 2;
        }
        return market;
    }

    private static long bare(Draws draws) {
        long key = draws.key();
        long all = 0;
        for (int i = 0; i < CONSUMERS; i++) {
            all ^= Draws.bits(key, i);
        }
        return all;
    }

    private static double seconds(ToLongFunction<Draws> tick) {
        Draws draws = Draws.of(1, "taste");
        long all = 0;
        long start = System.nanoTime();
        for (int t = 0; t < TICKS; t++) {
            all += tick.applyAsLong(draws.at(1, t));
        }
        return all == 0 ? Double.NaN : Bench.secondsSince(start) / TICKS / CONSUMERS;
    }
}
