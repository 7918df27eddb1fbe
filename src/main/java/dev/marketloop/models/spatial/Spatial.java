package dev.marketloop.models.spatial;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SpatialParameters;
import dev.marketloop.models.spatial.data.SpatialTables;
import dev.marketloop.models.spatial.game.SiteInterventions;
import dev.marketloop.models.spatial.game.SpatialSetup;
import dev.marketloop.models.spatial.question.MapLayers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Demand over a map, for a firm that sees where its own customers are but only its rival's total sales. */
public final class Spatial implements Model {
    private static final Description DESCRIPTION = Description.of(
                    "spatial", "where to open a site, from one firm's own sales")
            .spec(Term.of("utility", "the sites' covariates, beyond price, distance and country"))
            .parameters(
                    Term.of(
                            "distance.<group>",
                            "the utility of 1,000 km to a group; distance.all if there are no groups"),
                    Term.of(SpatialParameters.PRICE, "the utility of a unit of price"),
                    Term.of("utility.<column>", "the utility of a unit of a covariate"),
                    Term.of(
                            SpatialParameters.DOMESTIC,
                            "the utility of a site in the customer's own country, if there are countries"),
                    Term.of(SpatialParameters.RIVAL, "the utility of a site's being the rival's"),
                    Term.of(SpatialParameters.OUTSIDE, "the utility of buying from neither firm, in tick 1"),
                    Term.of(SpatialParameters.TREND, "what that gains for each unit of ln(tick)"))
            .tables(SpatialTables.SITES, SpatialTables.ORIGINS, SpatialTables.SALES, SpatialTables.TOTALS)
            .simulation(SpatialSetup.KEYS)
            .interventions(SiteInterventions.TERMS)
            .outcomes(
                    Term.outcome("own_share", Unit.SHARE, "the share of potential customers who buy from the firm"),
                    Term.outcome("rival_share", Unit.SHARE, "the share who buy from the rival"),
                    Term.outcome(
                            "distance",
                            new Unit("1,000 km"),
                            "from a buyer to its site, on average, in thousands of km"),
                    Term.outcome(
                            "consumer_surplus",
                            Unit.MONEY.per("consumer").per("tick"),
                            "the log-sum in money, per potential customer"))
            .estimators(
                    Term.of(
                            "moments",
                            "the logit among own sites, with moments of the totals that thin segments do not bias",
                            ParameterLayout.keys("se")),
                    Term.of(
                            "profile",
                            "maximum likelihood, with the map of customers solved out; thin segments bias it",
                            ParameterLayout.keys("se")),
                    Term.of(
                            "em",
                            "the same maximum by the paper's EM algorithm, which is far slower",
                            ParameterLayout.keys("se", "iterations")))
            .questions(
                    Term.of("customers", "the potential customers at each origin, in the last tick"),
                    Term.of(
                            "change",
                            "what a new own site, or a change in own prices, would win",
                            "open",
                            "price_factor"),
                    Term.of("best-site", "the revenue that a site at each candidate would add", "candidates", "site"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Spatial() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return SpatialSpec.parse(spec);
    }

    /** A later tick's rows hold no origins, so the map shows what each site sold. */
    @Override
    public List<Exhibit> closeUp(Data market) {
        Table sites = market.find(SpatialTables.SITES.name()).orElse(null);
        Table sales = market.find(SpatialTables.SALES.name()).orElse(null);
        if (sites == null || sales == null) {
            return Model.super.closeUp(market);
        }
        Map<String, Double> sold = new HashMap<>();
        double[] counts = sales.numbers(SpatialTables.COUNT);
        IntStream.range(0, counts.length)
                .forEach(row -> sold.merge(sales.column(SpatialTables.SITE).text(row), counts[row], Double::sum));
        List<Place> places = Place.read(sites, false);
        boolean[] own = sites.flags(SpatialTables.OWN);
        double[] prices = sites.numbers(SpatialTables.PRICE);
        List<Site> open = IntStream.range(0, own.length)
                .mapToObj(row -> new Site(
                        sites.column(SpatialTables.SITE).text(row),
                        own[row],
                        places.get(row),
                        prices[row],
                        new double[0]))
                .toList();
        ToDoubleFunction<Site> amount = site -> site.own() ? sold.getOrDefault(site.name(), 0.0) : Double.NaN;
        List<Exhibit.Atlas.Layer> layers = new ArrayList<>(MapLayers.sites(open));
        layers.add(
                0,
                new Exhibit.Atlas.Layer(
                        "own sales",
                        Exhibit.Atlas.Symbol.CIRCLE,
                        open.stream()
                                .filter(Site::own)
                                .map(site -> MapLayers.spot(site.name(), site.place(), amount.applyAsDouble(site)))
                                .toList()));
        return List.of(
                new Exhibit.Atlas("The open sites", layers),
                new Exhibit.Rows(
                        "What is on offer",
                        List.of("site", "price", "sales seen"),
                        open.stream()
                                .map(site -> List.<Value>of(
                                        new Value.Text(site.name()),
                                        new Value.Real(site.price()),
                                        new Value.Real(amount.applyAsDouble(site))))
                                .toList()));
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models spatial` lists every key.
            # The firm sees only its sites' sales, yet `map` says where its customers live, and `next` where to
            # open.
            model: spatial

            spec:
              utility: [age]            # the sites' covariates; the game fills in age, in years

            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              distance.retail: -0.8     # per 1,000 km; each distance.<group> makes a group
              distance.finance: -1.8
              utility.price: -2.0
              utility.age: 0.5
              utility.domestic: 1.0
              utility.rival: 1.0
              outside.const: 0.5
              outside.trend: 0.2

            simulation:
              seed: 1
              consumers: 20000          # spread over 18 European cities, unless you give `origins`
              ticks: 12                 # months
              own:
                sites: {london: 1, frankfurt: 1, madrid: 1, milan: 5, warsaw: 9}   # each with its first tick
                price: [0.8, 1.3]       # drawn for each site and tick
              rival:
                sites: [paris, berlin]
                every: 4                # it also opens, this often, where it gains most revenue

            # To estimate from your own files, with `marketloop fit FILE`:
            # data: {sites: sites.csv, origins: origins.csv, sales: sales.csv, totals: totals.csv}

            estimators: [moments]       # profile and em maximise the paper's likelihood

            questions:                  # `--report FILE` draws their maps
              - {name: map, ask: customers}
              - {name: next, ask: best-site, site: {age: 0}}
              - {name: cut, ask: change, price_factor: 0.9}
            """;
    }
}
