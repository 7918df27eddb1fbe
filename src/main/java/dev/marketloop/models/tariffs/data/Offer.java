package dev.marketloop.models.tariffs.data;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A plan as one market offers it. Its terms are numbered: the fee, and then each service's price and allowance.
 *
 * @param eligible the column that must be 1 for a household to take it, or empty
 */
public record Offer(String plan, String firm, double fee, List<Tariff> tariffs, String eligible) {
    public static final int FEE = 0;

    public static int priceTerm(int service) {
        return 1 + 2 * service;
    }

    public static int allowanceTerm(int service) {
        return 2 + 2 * service;
    }

    public static Offer of(String plan, String firm, double[] terms, String eligible) {
        return new Offer(
                plan,
                firm,
                terms[FEE],
                IntStream.range(0, terms.length / 2)
                        .mapToObj(s -> new Tariff(terms[priceTerm(s)], terms[allowanceTerm(s)]))
                        .toList(),
                eligible);
    }

    /** Reads a list of rows of {@code plans} that a study holds. */
    public static List<Offer> parse(Setting list, UtilitySpec spec) {
        List<Offer> offers = new ArrayList<>();
        List<String> keys = Stream.concat(
                        Stream.of("plan", "firm", "eligible", Table.MARKET, Table.TICK), spec.terms().stream())
                .toList();
        for (Setting row : list.items()) {
            row.allow(keys);
            double[] terms = new double[spec.terms().size()];
            for (int k = 0; k < terms.length; k++) {
                Setting term = row.get(spec.terms().get(k));
                terms[k] = isAllowance(k) && !term.given() ? 0 : term(term, k);
            }
            String plan = row.get("plan").text();
            if (offers.stream().anyMatch(other -> other.plan.equals(plan))) {
                throw row.refuse(
                        "the plan " + Spelling.quote(plan) + " is listed twice", "Give each plan its own name");
            }
            offers.add(
                    of(plan, row.get("firm").text(), terms, row.get("eligible").text("")));
        }
        if (offers.isEmpty() || offers.size() > Menus.MOST_PLANS) {
            throw list.refuse(
                    "there are " + offers.size() + " plans",
                    "List 1 to " + Menus.MOST_PLANS + ", as in {plan: basic, firm: acme, fee: 10, "
                            + spec.terms().get(1) + ": 0.1}");
        }
        return List.copyOf(offers);
    }

    public static boolean isAllowance(int term) {
        return term > 0 && term % 2 == 0;
    }

    /** A fee may be a rebate; a price or an allowance cannot be negative. */
    public static double term(Setting value, int term) {
        return term == FEE ? value.number() : value.nonNegative();
    }

    /** Reads {@code {PLAN: {fee: 15}}} as each plan's terms, with NaN for those that stay. */
    public static Map<String, double[]> changes(Setting reprice, UtilitySpec spec) {
        Map<String, double[]> changes = new LinkedHashMap<>();
        reprice.entries().forEach((plan, entry) -> {
            if (entry.allow(spec.terms()).entries().isEmpty()) {
                throw entry.refuse("nothing changes", "Give new terms, as in {fee: 15}");
            }
            changes.put(
                    plan,
                    IntStream.range(0, spec.terms().size())
                            .mapToDouble(k -> {
                                Setting term = entry.get(spec.terms().get(k));
                                return term.given() ? term(term, k) : Double.NaN;
                            })
                            .toArray());
        });
        return changes;
    }

    public double[] terms() {
        double[] terms = new double[1 + 2 * tariffs.size()];
        terms[FEE] = fee;
        for (int s = 0; s < tariffs.size(); s++) {
            terms[priceTerm(s)] = tariffs.get(s).price();
            terms[allowanceTerm(s)] = tariffs.get(s).allowance();
        }
        return terms;
    }

    /** This plan with those of the terms that are numbers. */
    public Offer with(double @Nullable [] changes) {
        if (changes == null) {
            return this;
        }
        double[] terms = terms();
        Arrays.setAll(terms, k -> Double.isNaN(changes[k]) ? terms[k] : changes[k]);
        return of(plan, firm, terms, eligible);
    }

    public Offer withFee(double newFee) {
        return new Offer(plan, firm, newFee, tariffs, eligible);
    }

    /** A model of one service has a second that is free, so that one piece of code serves both. */
    public Tariff tariff(int service) {
        return service < tariffs.size() ? tariffs.get(service) : Tariff.FREE;
    }

    public List<Tariff.Kind> kind() {
        return tariffs.stream().map(Tariff::kind).toList();
    }

    public double bill(double[] usage) {
        double bill = fee;
        for (int s = 0; s < tariffs.size(); s++) {
            bill += tariff(s).price() * tariff(s).charged(usage[s]);
        }
        return bill;
    }
}
