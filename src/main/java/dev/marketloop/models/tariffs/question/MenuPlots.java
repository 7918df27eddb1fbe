package dev.marketloop.models.tariffs.question;

import dev.marketloop.input.Decimals;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Value;
import dev.marketloop.models.tariffs.data.Menus;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.UsageTastes;
import dev.marketloop.numeric.Portable;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** One menu as a shopper sees it: each plan's bill against usage, and which plan wins at each usage. */
public record MenuPlots(List<String> services, List<Offer> menu, double[] typical, double[] heavy) {
    private static final int POINTS = 121;

    /** For the fullest menu in the data, the latest if there are several, and the middle household of those that face it. */
    static List<Exhibit> of(TariffsSample sample, HouseholdMix mix, PlanDemand demand) {
        List<Offer> menu = mix.members().stream()
                .map(member -> member.segment().menu())
                .reduce((first, second) -> second.size() >= first.size() ? second : first)
                .orElseThrow();
        List<Segment> facing = mix.members().stream()
                .map(HouseholdMix.Member::segment)
                .filter(segment -> segment.menu().equals(menu))
                .sorted(Segment.BY_COVARIATES)
                .toList();
        Segment middle = facing.get(facing.size() / 2);
        int row = IntStream.range(0, sample.rows())
                .filter(each -> sample.segments.get(sample.segment[each]).equals(middle))
                .findFirst()
                .orElseThrow();
        List<String> place = Menus.places(sample.table).apply(row);
        return of(
                sample.spec.services(), demand.choice(middle), " in market " + place.get(0) + ", tick " + place.get(1));
    }

    static List<Exhibit> of(List<String> services, PlanChoice choice, String where) {
        UsageTastes tastes = choice.tastes();
        MenuPlots plots = new MenuPlots(services, choice.offers(), level(tastes, 0), level(tastes, 2));
        List<Exhibit> exhibits = new ArrayList<>();
        for (int s = 0; s < services.size(); s++) {
            exhibits.add(plots.bills(s, where));
            exhibits.add(plots.curves(
                    "Which plan is chosen, by " + services.get(s) + " usage at no charge" + plots.holding(s),
                    "probability",
                    s,
                    choice::probabilities));
        }
        exhibits.add(plots.cheapest());
        return exhibits;
    }

    private static double[] level(UsageTastes tastes, double z) {
        return IntStream.range(0, tastes.services())
                .mapToDouble(s -> Portable.exp(tastes.mean()[s] + z * tastes.sigma()[s]))
                .toArray();
    }

    private String holding(int service) {
        return services.size() == 1
                ? ""
                : ", with " + services.get(1 - service) + " at " + Decimals.rounded(typical[1 - service], 2);
    }

    Exhibit bills(int service, String where) {
        return curves("Each plan's bill" + where + holding(service), "bill", service, this::billsAt);
    }

    private double[] billsAt(double[] usage) {
        return menu.stream().mapToDouble(offer -> offer.bill(usage)).toArray();
    }

    private double[] with(int service, double level) {
        double[] usage = typical.clone();
        usage[service] = level;
        return usage;
    }

    private Exhibit curves(String title, String up, int service, UnaryOperator<double[]> byPlan) {
        double[] x = DoubleStream.concat(
                        IntStream.range(0, POINTS).mapToDouble(i -> heavy[service] * i / (POINTS - 1)),
                        menu.stream()
                                .mapToDouble(offer -> offer.tariff(service).allowance())
                                .filter(kink -> kink < heavy[service]))
                .distinct()
                .sorted()
                .toArray();
        List<double[]> values = Arrays.stream(x)
                .mapToObj(level -> byPlan.apply(with(service, level)))
                .toList();
        return new Exhibit.Curves(
                title,
                services.get(service),
                up,
                x,
                menu.stream().map(Offer::plan).toList(),
                IntStream.range(0, menu.size())
                        .mapToObj(j -> values.stream().mapToDouble(at -> at[j]).toArray())
                        .toArray(double[][]::new));
    }

    /** The stretches of the first service's usage on which each plan has the lowest bill, to a thousandth of the range. */
    Exhibit cheapest() {
        List<List<Value>> rows = new ArrayList<>();
        int last = -1;
        for (int i = 0; i <= 1000; i++) {
            double[] bills = billsAt(with(0, heavy[0] * i / 1000));
            int best = IntStream.range(0, bills.length)
                    .boxed()
                    .min(Comparator.comparingDouble(j -> bills[j]))
                    .orElseThrow();
            if (best != last) {
                rows.add(List.of(
                        new Value.Text(menu.get(best).plan()),
                        new Value.Real(heavy[0] * i / 1000),
                        new Value.Real(bills[best])));
            }
            last = best;
        }
        return new Exhibit.Rows(
                "The cheapest plan at each usage" + holding(0),
                List.of("plan", "from " + services.get(0), "bill there"),
                rows);
    }

    /** One market in one tick, from its rows alone. */
    public static List<Exhibit> closeUp(Data market) {
        Table plans = market.find(Menus.TABLE).orElse(null);
        Table households = market.find(TariffsSample.TABLE).orElse(null);
        List<String> services = plans == null || households == null
                ? List.of()
                : households.names().stream()
                        .filter(name -> plans.has(name + "_price"))
                        .toList();
        // A stream's tick holds many markets.
        if (plans == null
                || households == null
                || services.isEmpty()
                || services.size() > 2
                || plans.rows() == 0
                || plans.has(Table.MARKET)) {
            return market.tables().stream().<Exhibit>map(Exhibit.Rows::of).toList();
        }
        List<Offer> menu = new Menus(services, plans).offers;
        MenuPlots plots = new MenuPlots(
                services,
                menu,
                quantiles(households, services, 0.5),
                Arrays.stream(quantiles(households, services, 0.97))
                        .map(top -> top > 0 ? top : 1)
                        .toArray());
        Column chosen = households.column("plan");
        double[] shares = menu.stream()
                .mapToDouble(offer -> IntStream.range(0, chosen.size())
                                .filter(row -> chosen.text(row).equals(offer.plan()))
                                .count()
                        / (double) chosen.size())
                .toArray();
        return List.of(
                Exhibit.Rows.of(plans),
                new Exhibit.Bars(
                        "Which plans the households took",
                        menu.stream().map(Offer::plan).toList(),
                        shares),
                plots.bills(0, ""),
                plots.cheapest());
    }

    private static double[] quantiles(Table households, List<String> services, double share) {
        return services.stream()
                .mapToDouble(service -> {
                    double[] sorted = Arrays.stream(households.numbers(service, row -> false))
                            .filter(Double::isFinite)
                            .sorted()
                            .toArray();
                    return sorted.length == 0 ? 0 : sorted[(int) (share * sorted.length)];
                })
                .toArray();
    }
}
