package dev.marketloop.model.game;

import dev.marketloop.model.Game;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Each firm's mean price, share and profit, and its policies, from the {@link Game.FirmOutcomes} that follow a record's outcomes. */
public final class FirmMeans {
    private static final List<String> TERMS = Term.names(Game.FirmOutcomes.TERMS);
    private static final String SAVED = "firm sums";

    private final List<String> firms;
    private final IntFunction<String> policies;
    private final int first;
    private final double[] sums;
    private final double[] counts;
    /** For each firm, its policies in the order first seen. */
    private final List<List<Integer>> seen = new ArrayList<>();

    private final int[] lastSeen;

    /** {@code first} is the number of the model's own outcomes. With no game, as in a stream, it stays empty. */
    public static FirmMeans of(@Nullable Game<?, ?, ?> game, int first) {
        return game instanceof Game.FirmOutcomes<?, ?, ?> own
                ? new FirmMeans(PlainLoop.reportedFirms(game), own::policyName, first)
                : new FirmMeans(List.of(), code -> "", first);
    }

    private FirmMeans(List<String> firms, IntFunction<String> policies, int first) {
        this.firms = firms;
        this.policies = policies;
        this.first = first;
        sums = new double[TERMS.size() * firms.size()];
        counts = new double[sums.length];
        lastSeen = new int[firms.size()];
        Arrays.fill(lastSeen, -1);
        firms.forEach(firm -> seen.add(new ArrayList<>()));
    }

    /** The means of these records alone. */
    public FirmMeans over(List<MarketTick> markets) {
        return new FirmMeans(firms, policies, first).add(markets);
    }

    public synchronized FirmMeans add(List<MarketTick> markets) {
        for (MarketTick market : markets) {
            double[] logged = market.outcomes();
            for (int firm = 0; firm < firms.size(); firm++) {
                if (has(logged, firm)) {
                    add(logged, firm, sums, counts, firm * TERMS.size());
                    note(firm, policy(logged, firm));
                }
            }
        }
        return this;
    }

    /** By firm: its {@code policy}, or those that it has had, and its means. */
    public synchronized Value.Fields byFirm() {
        Map<String, Value> found = new LinkedHashMap<>();
        for (int firm = 0; firm < firms.size(); firm++) {
            if (!seen.get(firm).isEmpty()) {
                Value.Fields fields = Value.fields()
                        .with("policy", seen.get(firm).stream().map(this::name).collect(Collectors.joining(", ")));
                for (int k = 0, at = firm * TERMS.size(); k < TERMS.size(); k++, at++) {
                    fields = fields.with(TERMS.get(k), sums[at] / counts[at]);
                }
                found.put(firms.get(firm), fields);
            }
        }
        return new Value.Fields(found);
    }

    /** Every policy that a firm has had. */
    public synchronized List<String> policies() {
        return seen.stream().flatMap(List::stream).distinct().map(this::name).toList();
    }

    /** By policy, the terms' means over the firms that have it in these records. */
    public Map<String, double[]> byPolicy(List<MarketTick> markets) {
        Map<Integer, double[][]> totals = new LinkedHashMap<>();
        for (MarketTick market : markets) {
            for (int firm = 0; firm < firms.size(); firm++) {
                if (has(market.outcomes(), firm)) {
                    double[][] own = totals.computeIfAbsent(
                            policy(market.outcomes(), firm), code -> new double[2][TERMS.size()]);
                    add(market.outcomes(), firm, own[0], own[1], 0);
                }
            }
        }
        Map<String, double[]> means = new LinkedHashMap<>();
        totals.forEach((code, own) -> means.put(
                name(code),
                IntStream.range(0, TERMS.size())
                        .mapToDouble(k -> own[0][k] / own[1][k])
                        .toArray()));
        return means;
    }

    public synchronized void save(Memo memo) {
        if (!firms.isEmpty()) {
            memo.put(SAVED, sums).put("firm counts", counts);
            memo.put(
                    "firm policies",
                    IntStream.range(0, firms.size())
                            .flatMap(firm -> seen.get(firm).stream().flatMapToInt(code -> IntStream.of(firm, code)))
                            .asDoubleStream()
                            .toArray());
        }
    }

    public synchronized void restore(Memo memo) {
        if (memo.has(SAVED) && !firms.isEmpty()) {
            System.arraycopy(memo.numbers(SAVED), 0, sums, 0, sums.length);
            System.arraycopy(memo.numbers("firm counts"), 0, counts, 0, sums.length);
            double[] pairs = memo.numbers("firm policies");
            for (int at = 0; at < pairs.length; at += 2) {
                note((int) pairs[at], (int) pairs[at + 1]);
            }
        }
    }

    /** Earlier releases logged no firm's figures, and a market that lacks a firm has no share for it. */
    private boolean has(double[] logged, int firm) {
        return logged.length >= first + sums.length && !Double.isNaN(logged[first + firm * TERMS.size() + 1]);
    }

    private void add(double[] logged, int firm, double[] totals, double[] numbers, int at) {
        for (int k = 0; k < TERMS.size(); k++) {
            double value = logged[first + firm * TERMS.size() + k];
            if (!Double.isNaN(value)) {
                totals[at + k] += value;
                numbers[at + k]++;
            }
        }
    }

    private int policy(double[] logged, int firm) {
        return PolicyCodes.read(logged, first + sums.length, firm);
    }

    private void note(int firm, int code) {
        if (code != lastSeen[firm] && !seen.get(firm).contains(code)) {
            seen.get(firm).add(code);
        }
        lastSeen[firm] = code;
    }

    private String name(int code) {
        return policies.apply(code);
    }
}
