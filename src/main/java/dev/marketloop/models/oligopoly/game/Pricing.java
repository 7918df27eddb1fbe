package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Stateful;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Who sets each firm's price in one market: a hand that holds it, else an outside program, else the agent of its policy. Interventions
 * change that, so it is part of the market's state. Firms count from 0.
 */
final class Pricing {
    static final String HELD = "held";
    static final String OUTSIDE = Game.TakesAgents.POLICY;

    final MarketState market;
    final PricingPolicy.Setup setup;
    final List<String> names;
    final PriceBoard board;
    final MarkovBoard ahead;
    final MeanMarket means;

    private final List<PricingPolicy> policies;
    private final PricingAgent[] agents;
    private final PricingAgent.Observation[] views;
    /** As an intervention wrote them; null where the study's policy still holds. */
    private final @Nullable Setting[] changed;
    /** NaN where there is none. */
    private final double[] held;

    private final double[] posted;
    private final int[] postedFor;

    private final int studyRounds;
    /** In each tick; 0 for one round, in a study that does not speak of them. */
    int rounds;
    /** Those of the tick under way, if anything depends on them. */
    private @Nullable Rounds underWay;

    Pricing(
            MarketState market,
            PricingPolicy.Setup setup,
            List<String> names,
            List<PricingPolicy> first,
            int rounds,
            MeanMarket means) {
        studyRounds = rounds;
        this.rounds = rounds;
        this.market = market;
        this.setup = setup;
        this.names = names;
        this.means = means;
        policies = new ArrayList<>(first);
        board = new PriceBoard(market, policies);
        ahead = new MarkovBoard(this, market);
        agents = new PricingAgent[market.firms];
        Arrays.setAll(agents, j -> first.get(j).agent(market.number, j + 1));
        views = new PricingAgent.Observation[market.firms];
        Arrays.setAll(views, j -> new PricingAgent.Observation(this, j));
        changed = new Setting[market.firms];
        held = new double[market.firms];
        Arrays.fill(held, Double.NaN);
        posted = held.clone();
        postedFor = new int[market.firms];
        Arrays.fill(postedFor, -1);
    }

    PricingPolicy policy(int j) {
        return policies.get(j);
    }

    PricingAgent agent(int j) {
        return agents[j];
    }

    /** Whether the firm operates, and its own agent sets its price. */
    boolean decides(int j) {
        return market.active[j] && Double.isNaN(held[j]) && postedFor[j] != market.tick;
    }

    String kind(int j) {
        return !Double.isNaN(held[j])
                ? HELD
                : postedFor[j] == market.tick ? OUTSIDE : policy(j).kind();
    }

    /** It changes nothing but that firm's agent, so firms may be asked at once. */
    double price(int j) {
        if (!decides(j)) {
            return Double.isNaN(held[j]) ? posted[j] : held[j];
        }
        double price = agents[j].price(views[j]);
        if (!Double.isFinite(price) && policy(j) instanceof PricingPolicy.Registered) {
            throw new Failure("the policy " + kind(j) + " of firm " + names.get(j) + " gives the price " + price + ".");
        }
        return price;
    }

    /** Plays all of a tick's rounds but the last. */
    void rehearse() {
        boolean wanted = rounds > 0;
        for (PricingAgent agent : agents) {
            wanted |= agent instanceof QLearner;
        }
        underWay = wanted ? new Rounds(this) : null;
        if (underWay != null) {
            underWay.play(Math.max(0, rounds - 1));
        }
    }

    /** Ends the tick's last round, once the consumers have chosen. */
    void settle() {
        if (underWay != null) {
            underWay.settle();
            market.profitGain = Benchmarks.of(market).gain(underWay.meanProfit());
        }
        for (int j = 0; j < agents.length; j++) {
            pay(j, market.sales[j]);
        }
    }

    /** Books a firm's sales at the posted prices, and tells an agent that wants to know. */
    void pay(int j, double sales) {
        market.earned[j] = market.active[j] ? sales * (market.price[j] - market.cost[j]) - market.fixedCost[j] : 0;
        if (agents[j] instanceof PricingAgent.Learner learner && decides(j)) {
            learner.learn(new PricingAgent.Payoff(market.price, sales, market.earned[j]));
        }
    }

    /** Lets go of a held price, too. A firm that has this very policy keeps what it has learnt. */
    void change(int j, PricingPolicy policy, Setting written) {
        held[j] = Double.NaN;
        if (!policy.equals(policy(j))) {
            policies.set(j, policy);
            agents[j] = policy.agent(market.number, j + 1);
            changed[j] = written;
        }
    }

    /** NaN lets go. */
    void hold(int j, double price) {
        held[j] = price;
    }

    /** An outside program plays the firm in this tick, which is the next or the one under way. */
    void post(String firm, int tick, double price) {
        int j = names.indexOf(firm);
        if (j >= 0) {
            postedFor[j] = tick;
            posted[j] = price;
        }
    }

    /** What such a program is told, if its firm operates here. */
    Optional<Value> shown(String firm) {
        int j = names.indexOf(firm);
        if (j < 0 || !market.active[j]) {
            return Optional.empty();
        }
        Map<String, Value> seen = new LinkedHashMap<>();
        seen.put("market", new Value.Count(market.number));
        seen.put("cost", new Value.Real(market.cost[j]));
        seen.put("base", new Value.Count(market.base[j]));
        seen.put("last", last(j));
        seen.put("covariates", Value.named(setup.covariates(), k -> new Value.Real(market.covariates[k][j])));
        return Optional.of(new Value.Fields(seen));
    }

    Optional<Value> left(String firm) {
        int j = names.indexOf(firm);
        return j >= 0 && market.wasActive[j] && !market.active[j]
                ? Optional.of(Value.fields().withCount("market", market.number).with("last", last(j)))
                : Optional.empty();
    }

    private Value last(int j) {
        Map<String, Value> last = new LinkedHashMap<>();
        last.put("prices", Value.list(market.lastPrice));
        last.put("sales", new Value.Count(market.base[j]));
        last.put("profit", new Value.Real(market.earned[j]));
        return new Value.Fields(last);
    }

    /** It adds only what differs from a new market. */
    void save(Memo memo) {
        if (rounds != studyRounds) {
            memo.put("rounds", rounds);
        }
        if (!Arrays.stream(held).allMatch(Double::isNaN)) {
            memo.put(HELD, held);
        }
        for (int j = 0; j < agents.length; j++) {
            Setting written = changed[j];
            if (written != null) {
                memo.put("policy " + j, words(written, new ArrayList<>()));
            }
            if (agents[j] instanceof Stateful stateful) {
                PlainLoop.saveFirm(j + 1, stateful).forEach(memo::put);
            }
        }
    }

    void restore(Data saved) {
        Memo memo = new Memo(saved);
        rounds = memo.has("rounds") ? (int) memo.number("rounds") : studyRounds;
        for (int j = 0; j < agents.length; j++) {
            if (memo.has("policy " + j)) {
                Setting written = setting(memo.words("policy " + j).iterator());
                change(j, Policies.parse(written), written);
            }
            held[j] = memo.has(HELD) ? memo.numbers(HELD)[j] : Double.NaN;
            if (agents[j] instanceof Stateful stateful) {
                PlainLoop.restoreFirm(j + 1, stateful, saved);
            }
        }
    }

    /** Each node as a mark and its size or text, followed by what it holds. */
    private static List<String> words(Setting node, List<String> words) {
        if (node.isMap()) {
            words.add("{" + node.entries().size());
            node.entries().forEach((key, value) -> {
                words.add(":" + key);
                words(value, words);
            });
        } else if (node.isList()) {
            words.add("[" + node.items().size());
            node.items().forEach(item -> words(item, words));
        } else {
            words.add(node.given() ? "=" + node.text() : "~");
        }
        return words;
    }

    private static Setting setting(Iterator<String> words) {
        Setting blank = Setting.absent("a snapshot", "policy");
        String word = words.next();
        String rest = word.substring(1);
        if (word.startsWith("=") || word.equals("~")) {
            return word.equals("~") ? blank : blank.as(rest);
        }
        Map<String, Setting> inside = new LinkedHashMap<>();
        for (int k = 0; k < Integer.parseInt(rest); k++) {
            inside.put(word.startsWith("{") ? words.next().substring(1) : Integer.toString(k), setting(words));
        }
        return word.startsWith("{") ? blank.as(inside) : blank.as(List.copyOf(inside.values()));
    }
}
