package dev.marketloop.models.tariffs.game;

import dev.marketloop.models.tariffs.data.Menus;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One market: the plans as they stand, and the households of the current tick. */
final class TariffsMarket {
    /** What one household did. {@code plan} counts in the posted menu, and {@code surplus} is its utility in money. */
    record Purchase(int household, int plan, double[] usage, double surplus) {}

    final int number;
    final List<Purchase> purchases = new ArrayList<>();
    /** What each firm has posted in this tick, in the firms' order. */
    final List<Offer> posted = new ArrayList<>();

    int tick;
    double[][] covariates = {};

    private final TariffsSetup setup;
    private final Set<String> absent;
    private final Set<String> withdrawn = new LinkedHashSet<>();
    /** The plans whose fee an intervention has set, which their firms no longer choose. */
    private final Set<String> pinned = new LinkedHashSet<>();

    private List<Offer> listed;
    private @Nullable PlanDemand demand;
    /** The terms that firms will post. It depends on the rest alone, so it is not saved. */
    private FeeEquilibrium.@Nullable Menu intended;

    TariffsMarket(TariffsSetup setup, int number) {
        this.setup = setup;
        this.number = number;
        absent = new LinkedHashSet<>(setup.entrants);
        listed = setup.listed(number);
    }

    PlanDemand demand() {
        return Objects.requireNonNull(demand);
    }

    TariffsMarket with(PlanDemand inForce) {
        demand = inForce;
        intended = null;
        return this;
    }

    void enter(String firm) {
        absent.remove(firm);
        intended = null;
    }

    /** False if the plan stays, because it is the last that is open to all. */
    boolean withdraw(String plan) {
        intended = null;
        withdrawn.add(plan);
        return servesAll() || !withdrawn.remove(plan);
    }

    void reprice(Map<String, double[]> changes) {
        listed = listed.stream()
                .map(offer -> offer.with(changes.get(offer.plan())))
                .toList();
        changes.forEach((plan, terms) -> {
            if (!Double.isNaN(terms[Offer.FEE])) {
                pinned.add(plan);
            }
        });
        intended = null;
    }

    private List<Offer> onSale() {
        return listed.stream()
                .filter(offer -> !absent.contains(offer.firm()) && !withdrawn.contains(offer.plan()))
                .toList();
    }

    boolean servesAll() {
        return onSale().stream().anyMatch(offer -> offer.eligible().isEmpty());
    }

    /** Firms know the same things, so they share one solution. */
    List<Offer> intended() {
        if (intended == null) {
            intended = setup.equilibrium
                    ? new FeeEquilibrium(demand(), setup.costs, setup.survey(number), setup.maxFee)
                            .solve(onSale(), pinned)
                    : new FeeEquilibrium.Menu(onSale(), true);
        }
        return intended.offers();
    }

    void open(int now) {
        tick = now;
        posted.clear();
        purchases.clear();
        covariates = setup.covariates.draw(number, now, setup.consumers);
    }

    double[] outcomes() {
        int services = setup.spec.services().size();
        double[] sums = new double[3 + services];
        for (Purchase purchase : purchases) {
            Offer offer = posted.get(purchase.plan());
            sums[0] += offer.bill(purchase.usage());
            sums[1] +=
                    offer.firm().equals(setup.spec.base().isEmpty() ? setup.firms.get(0) : setup.spec.base()) ? 0 : 1;
            for (int s = 0; s < services; s++) {
                sums[2 + s] += purchase.usage()[s];
            }
            sums[2 + services] += purchase.surplus();
        }
        return DoubleStream.concat(
                        Arrays.stream(sums).map(sum -> sum / purchases.size()),
                        DoubleStream.of(intended == null || intended.exact() ? 0 : 1))
                .toArray();
    }

    Data rows() {
        return Data.of(plans(), households());
    }

    private Table plans() {
        Table table =
                new Table(Menus.TABLE, List.of("plan", "firm"), List.of(labels(Offer::plan), labels(Offer::firm)));
        List<String> terms = setup.spec.terms();
        for (int k = 0; k < terms.size(); k++) {
            int term = k;
            table = table.with(
                    terms.get(k),
                    new Column.Reals(posted.stream()
                            .mapToDouble(offer -> offer.terms()[term])
                            .toArray()));
        }
        return setup.eligibility.isEmpty() ? table : table.with("eligible", labels(Offer::eligible));
    }

    private Column labels(Function<Offer, String> label) {
        Ids ids = new Ids();
        return new Column.Labels(posted.stream().map(label).mapToInt(ids::code).toArray(), List.copyOf(ids.labels()));
    }

    private Table households() {
        List<Purchase> logged = purchases.stream()
                .filter(purchase -> !setup.chargedOnly
                        || posted.get(purchase.plan()).tariff(0).charged(purchase.usage()[0]) > 0)
                .toList();
        Table table = new Table(
                TariffsSample.TABLE,
                List.of(TariffsSample.HOUSEHOLD, "plan"),
                List.of(
                        new Column.Integers(logged.stream()
                                .mapToInt(purchase -> purchase.household() + 1)
                                .toArray()),
                        new Column.Labels(
                                logged.stream().mapToInt(Purchase::plan).toArray(),
                                posted.stream().map(Offer::plan).toList())));
        for (int s = 0; s < setup.spec.services().size(); s++) {
            int service = s;
            table = table.with(
                    setup.spec.services().get(s),
                    new Column.Reals(logged.stream()
                            .mapToDouble(purchase -> purchase.usage()[service])
                            .toArray()));
        }
        for (int k = 0; k < setup.covariates.names().size(); k++) {
            int column = k;
            table = table.with(
                    setup.covariates.names().get(k),
                    new Column.Reals(logged.stream()
                            .mapToDouble(purchase -> covariates[column][purchase.household()])
                            .toArray()));
        }
        return table;
    }

    Data save() {
        return new Memo()
                .put("absent", List.copyOf(absent))
                .put("withdrawn", List.copyOf(withdrawn))
                .put("pinned", List.copyOf(pinned))
                .put(
                        "terms",
                        listed.stream()
                                .flatMapToDouble(offer -> Arrays.stream(offer.terms()))
                                .toArray())
                .data();
    }

    TariffsMarket restore(Data saved) {
        Memo memo = new Memo(saved);
        absent.retainAll(memo.words("absent"));
        withdrawn.addAll(memo.words("withdrawn"));
        pinned.addAll(memo.words("pinned"));
        double[] terms = memo.numbers("terms");
        int width = setup.spec.terms().size();
        listed = IntStream.range(0, listed.size())
                .mapToObj(j -> listed.get(j).with(Arrays.copyOfRange(terms, j * width, (j + 1) * width)))
                .toList();
        return this;
    }
}
