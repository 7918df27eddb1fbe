package dev.marketloop.models.spatial.game;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SpatialParameters;
import dev.marketloop.models.spatial.data.SpatialTables;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Stream;

/** A study's {@code simulation}, checked. */
public final class SpatialSetup {
    public static final String AGE = "age";

    /** Stands for the origin of a site that has coordinates of its own. */
    static final String ELSEWHERE = "elsewhere";

    private static final List<String> FILLED =
            List.of(SpatialTables.PRICE, SpatialTables.OWN, Place.LATITUDE, Place.LONGITUDE);

    public static final List<Term> KEYS = List.of(
            Term.of("consumers", "potential customers, drawn anew in each tick (default 30000)"),
            Term.of("origins", "NAME: {latitude, longitude, country, weight} (default: 18 European cities)"),
            Term.of(
                    "groups",
                    "the size of each group that has a distance.<group>, as in {retail: 2, finance: 1} (default:"
                            + " equal)"),
            Term.of(
                    SpatialTables.OWN,
                    "the firm's rules: 'sites', as {ORIGIN: TICK}, is its schedule; 'every: N' opens at the best of"
                            + " 'candidates' in every Nth tick, up to 'most' sites; 'price' is [low, high]"),
            Term.of(SpatialTables.RIVAL, "the rival's rules, with the same keys"),
            Term.of("maturity", "the years at which a site's 'age' stops growing (default 3)"),
            Covariates.KEY);

    final long seed;
    public final int consumers;
    final double maturity;
    public final SpatialParameters terms;
    public final CustomerDistribution population;
    final List<SiteOperator> firms;
    public final Covariates covariates;

    /** The columns of a site: its age, and then those that are drawn. */
    public final List<String> columns;

    /** Whether a term depends on the price, so that there is no single marginal utility of money. */
    final boolean priced;

    /** The {@link #columns}, the {@link #FILLED} ones, and those that are computed from both. */
    private final List<String> headers = new ArrayList<>();

    private final List<Formulas.Definition> computed = new ArrayList<>();

    public SpatialSetup(Plan plan, List<String> utility, Parameters parameters) {
        Setting keys = plan.setting();
        seed = plan.seed();
        consumers = keys.get("consumers").integer(1, 100_000_000, 30_000);
        maturity = keys.get("maturity").positive(3);
        List<String> groups = SpatialParameters.groupsOf(parameters);
        if (groups.size() > SpatialParameters.MOST_GROUPS) {
            throw keys.refuse(
                    "the parameters have " + groups.size() + " groups", "Use at most " + SpatialParameters.MOST_GROUPS);
        }
        terms = new SpatialParameters(
                groups.isEmpty() ? List.of("all") : groups, utility, parameters.has(SpatialParameters.DOMESTIC));
        population = CustomerDistribution.parse(keys, terms);
        firms = List.of(
                SiteOperator.parse(true, keys.get(SpatialTables.OWN), population.origins()),
                SiteOperator.parse(false, keys.get(SpatialTables.RIVAL), population.origins()));
        covariates = new Covariates(
                plan,
                Stream.concat(SpatialTables.SITES.roles().stream(), Stream.of(AGE))
                        .toList());
        for (Setting entry : keys.get(Covariates.KEY.name()).entries().values()) {
            if (entry.get("by_firm").given()) {
                throw entry.refuse(
                        "sites come and go, so they cannot be listed 'by_firm'",
                        "Draw it, with 'per: firm' to fix it for each site");
            }
        }
        columns = Stream.concat(Stream.of(AGE), covariates.names().stream()).toList();
        headers.addAll(columns);
        headers.addAll(FILLED);
        for (Formulas.Definition one : plan.formulas().definitions()) {
            if (!headers.contains(one.name())
                    && headers.containsAll(one.formula().columns())) {
                headers.add(one.name());
                computed.add(one);
            }
        }
        covariates.positions(
                utility.stream().filter(column -> !headers.contains(column)).toList());
        priced = utility.stream().anyMatch(column -> plan.formulas().dependsOn(column, SpatialTables.PRICE));
    }

    /** An outlet at a price, with these values of the {@link #columns}. */
    public Site site(Outlet outlet, double price, IntToDoubleFunction column) {
        double[][] values = new double[headers.size()][1];
        double[] filled = {
            price,
            outlet.own() ? 1 : 0,
            outlet.place().latitude(),
            outlet.place().longitude()
        };
        for (int k = 0; k < columns.size() + filled.length; k++) {
            values[k][0] = k < columns.size() ? column.applyAsDouble(k) : filled[k - columns.size()];
        }
        covariates.computing(computed, headers, values).accept(0);
        return new Site(
                outlet.name(),
                outlet.own(),
                outlet.place(),
                price,
                terms.covariates().stream()
                        .mapToDouble(name -> values[headers.indexOf(name)][0])
                        .toArray());
    }

    /** A guess, on the high side, at the sites that will be open at once. */
    public int sites() {
        return firms.stream()
                        .mapToInt(firm -> firm.schedule().size() + (firm.every() > 0 ? firm.most() : 0))
                        .sum()
                + 2;
    }

    /** Refuses a parameter that would need other tables than those of the first tick. */
    public double[] tastes(Parameters parameters) {
        parameters.allow(terms.names());
        return parameters.get(terms.names());
    }
}
