package dev.marketloop.models.contracts.game;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Stage;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.PrimitiveIterator;
import java.util.function.BiConsumer;

/** One tick: plans are made if they must be, the carriers post their offers, and every consumer keeps its contract or signs another. */
public final class ContractsGame
        implements Game<ContractsMarket, ContractsGame.Carrier, Subscribers>, Game.Foresighted {
    public static final List<String> SCALED = List.of("etf", "fee", "handset_price");

    /** Its products are those from {@code first} on. */
    record Carrier(int first) {}

    private final ContractsEconomy economy;
    private final Parameters parameters;
    private final ContractsTables tables;
    private final List<Stage<ContractsMarket, Carrier, Subscribers>> stages;

    public ContractsGame(ContractsEconomy economy, Parameters parameters) {
        this.economy = economy;
        this.parameters = parameters;
        parameters.get(economy.terms.names());
        tables = new ContractsTables(economy);
        Draws choices = Draws.of(economy.seed, "contract choices");
        int[] typeStarts = economy.typeStarts();
        stages = List.of(
                new Stage.Nature<>("plans", ContractsMarket::open),
                new Stage.Firms<>(
                        "offers",
                        false,
                        (market, number) -> market,
                        this::fees,
                        (market, number, fees) ->
                                System.arraycopy(fees, 0, market.posted, (number - 1) * fees.length, fees.length)),
                new Stage.Consumers<>("choices", market -> cohort -> cohort.decide(market, choices, typeStarts)));
    }

    /** A carrier is bound by the path that it announced. */
    private double[] fees(Carrier carrier, ContractsMarket market) {
        int from = economy.grid.start[market.now] + carrier.first();
        return Arrays.copyOfRange(market.plans.get(0).offers.fee(), from, from + economy.handsets);
    }

    /** It changes the offers from its tick on. Contracts that are already signed stand. */
    @Override
    public Move<ContractsMarket> intervene(Intervention intervention, Parameters after) {
        int from = Math.min(economy.ticks, intervention.tick() - 1) * economy.products;
        if (intervention.sets()) {
            List<ConsumerType> tastes = ConsumerType.all(economy.terms, after);
            return market -> {
                System.arraycopy(
                        economy.delta(market.number, after), from, market.delta, from, market.delta.length - from);
                market.tastes = tastes;
                market.surprised = true;
            };
        }
        double[] factors = factors(intervention.value());
        return market -> {
            for (int at = from; at < market.fee.length; at++) {
                market.etf[at] *= factors[0];
                market.fee[at] *= factors[1];
                market.handset[at] *= factors[2];
            }
            market.surprised = true;
        };
    }

    @Override
    public int version() {
        return 2;
    }

    @Override
    public int markets() {
        return economy.markets;
    }

    @Override
    public int firms() {
        return economy.carriers.size();
    }

    @Override
    public int consumers() {
        return economy.consumers;
    }

    @Override
    public ContractsMarket market(int market) {
        return new ContractsMarket(economy, market, parameters);
    }

    @Override
    public Carrier firm(int market, int firm) {
        return new Carrier((firm - 1) * economy.handsets);
    }

    @Override
    public Subscribers cohort(int market, int first, int size) {
        return new Subscribers(first, new int[size]);
    }

    @Override
    public List<Stage<ContractsMarket, Carrier, Subscribers>> stages() {
        return stages;
    }

    @Override
    public Data rows(ContractsMarket market) {
        return tables.rows(market);
    }

    @Override
    public double[] outcomes(ContractsMarket market) {
        return market.outcomes();
    }

    @Override
    public Data blank() {
        return tables.blank();
    }

    @Override
    public Footprint footprint() {
        long types = economy.terms.weights().length;
        long contracts = (long) economy.grid.start[economy.grid.played] * (economy.grid.played + 1) / 2;
        return new Footprint(
                12L * economy.consumers + 8 * types * (contracts + 12L * economy.grid.cells()),
                8L * economy.products * (12 + economy.covariates.names().size()) + 32 * types * firms());
    }

    @Override
    public Data saveMarket(ContractsMarket market) {
        return new Memo()
                .put("delta", market.delta)
                .put("fee", market.fee)
                .put("handset_price", market.handset)
                .put("etf", market.etf)
                .put(
                        "counts",
                        Arrays.stream(market.counts)
                                .flatMapToInt(Arrays::stream)
                                .asDoubleStream()
                                .toArray())
                .data();
    }

    @Override
    public ContractsMarket restoreMarket(int number, Data saved, Parameters inForce) {
        Memo memo = new Memo(saved);
        ContractsMarket market = new ContractsMarket(economy, number, inForce);
        BiConsumer<String, double[]> copy =
                (name, path) -> System.arraycopy(memo.numbers(name), 0, path, 0, path.length);
        copy.accept("delta", market.delta);
        copy.accept("fee", market.fee);
        copy.accept("handset_price", market.handset);
        copy.accept("etf", market.etf);
        PrimitiveIterator.OfDouble counts =
                Arrays.stream(memo.numbers("counts")).iterator();
        Arrays.stream(market.counts).forEach(type -> Arrays.setAll(type, holding -> (int) counts.nextDouble()));
        market.surprised = false;
        return market;
    }

    @Override
    public Table saveCohort(Subscribers cohort) {
        return new Table(
                "consumers",
                List.of("held"),
                List.of(new Column.Integers(cohort.held().clone())));
    }

    @Override
    public Subscribers restoreCohort(int market, int first, Table saved) {
        return new Subscribers(
                first,
                Arrays.stream(saved.numbers("held"))
                        .mapToInt(held -> (int) held)
                        .toArray());
    }

    /** A study names the ones that it scales. The page's form lists all three. */
    private double[] factors(Setting value) {
        if (value.isList() && value.items().size() != SCALED.size()) {
            throw value.refuse(
                    "a list must give the factors of " + String.join(", ", SCALED),
                    "Name them instead, as in {etf: 0}");
        }
        List<Setting> given = value.isList()
                ? value.items()
                : SCALED.stream().map(value.allow(SCALED)::get).toList();
        double[] factors =
                given.stream().mapToDouble(factor -> factor.nonNegative(1)).toArray();
        if (economy.equilibrium && factors[1] != 1) {
            throw given.get(1)
                    .refuse(
                            "under 'pricing: equilibrium' the carriers choose the fees",
                            "Leave the fee's factor at 1, or use 'pricing: posted'");
        }
        return factors;
    }
}
