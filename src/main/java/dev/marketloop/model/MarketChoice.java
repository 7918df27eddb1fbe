package dev.marketloop.model;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.numeric.random.Draws;
import java.util.BitSet;
import java.util.Comparator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The markets that an intervention reaches: all, a list, or a share that the seed picks. */
@API(status = API.Status.EXPERIMENTAL)
public final class MarketChoice {
    public static final String KEY = "markets";
    public static final MarketChoice ALL = new MarketChoice(Setting.absent("", KEY));

    private static final String SHARE = "share";
    private static final String DRAW = "draw";

    private record Chosen(long seed, int count, BitSet markets) {}

    private final Setting setting;

    /** Each market that a worker recovers asks again, and a draw sorts them all. */
    private volatile @Nullable Chosen last;

    private MarketChoice(Setting setting) {
        this.setting = setting;
    }

    public static MarketChoice parse(Setting given) {
        if (!given.given() || given.is("all")) {
            return ALL;
        }
        if (given.isMap()) {
            Setting share = given.allow(SHARE, DRAW).get(SHARE);
            if (!(share.number() > 0 && share.number() <= 1)) {
                throw share.refuse(
                        "a share is above 0, and at most 1", "Write markets: {share: 0.5} for a random half");
            }
            given.get(DRAW).integer(1, Integer.MAX_VALUE, 1);
            return new MarketChoice(given);
        }
        if (!given.isList() || given.items().isEmpty()) {
            throw given.refuse(
                    "it names no list of markets", "Write markets: [1, 2], or markets: {share: 0.5} for a random half");
        }
        given.items().forEach(item -> item.integer(1, Integer.MAX_VALUE));
        return new MarketChoice(given);
    }

    public boolean isAll() {
        return !setting.given();
    }

    public boolean isRandom() {
        return setting.isMap();
    }

    /** As a study has it; absent for all. */
    public Setting setting() {
        return setting;
    }

    /** The numbers of its markets among {@code count}, as a new set. It refuses a market that is not there. */
    public BitSet among(int count, long seed) {
        Chosen chosen = last;
        if (chosen == null || chosen.seed != seed || chosen.count != count) {
            chosen = new Chosen(seed, count, choose(count, seed));
            last = chosen;
        }
        return (BitSet) chosen.markets.clone();
    }

    private BitSet choose(int count, long seed) {
        BitSet markets = new BitSet();
        if (isAll()) {
            markets.set(1, count + 1);
        } else if (isRandom()) {
            long wanted = Math.round(setting.get(SHARE).number() * count);
            if (wanted == 0) {
                throw setting.refuse("that share of " + count + " markets is none", "Raise the share, or the markets");
            }
            // One order serves every share, so equal shares are the same markets and a smaller lies within a larger.
            Draws order =
                    Draws.of(seed, "treated markets").at(0, setting.get(DRAW).integer(1, Integer.MAX_VALUE, 1));
            IntStream.rangeClosed(1, count)
                    .boxed()
                    .sorted(Comparator.comparingDouble(market -> order.uniform(market)))
                    .limit(wanted)
                    .forEach(markets::set);
        } else {
            setting.items().forEach(item -> markets.set(item.integer(1, count)));
        }
        return markets;
    }

    /** Words to follow an intervention's, such as " in markets 1, 2". There are none for all. */
    public String words() {
        if (isAll()) {
            return "";
        }
        if (isRandom()) {
            return " in a random " + Decimals.brief(100 * setting.get(SHARE).number()) + "% of the markets"
                    + (setting.get(DRAW).given() ? " (draw " + setting.get(DRAW).text() + ")" : "");
        }
        return setting.items().stream()
                .map(Setting::text)
                .collect(Collectors.joining(", ", setting.items().size() == 1 ? " in market " : " in markets ", ""));
    }
}
