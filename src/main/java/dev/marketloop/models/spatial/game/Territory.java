package dev.marketloop.models.spatial.game;

import dev.marketloop.models.spatial.data.ChoiceSets;
import dev.marketloop.models.spatial.data.Origins;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.PrimitiveIterator;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;

/** The market in play. */
public final class Territory {
    final SpatialSetup setup;
    final List<Outlet> outlets = new ArrayList<>();

    /** By firm, what its prices are multiplied by. */
    public final double[] factors = {1, 1};

    public double[] tastes;
    int tick;

    /** The tick's sites at their posted prices, the firm's first. */
    public final List<Site> sites = new ArrayList<>();

    /** Those who took each option, segment by segment. */
    int[] chosen = new int[0];

    /** The tick's drawn covariates, by column and then by firm and origin. */
    private double[][] drawn = new double[0][];

    public Territory(SpatialSetup setup, double[] tastes) {
        this.setup = setup;
        this.tastes = tastes;
    }

    public void begin(int number) {
        tick = number;
        sites.clear();
        drawn = setup.covariates.draw(1, tick, 2 * (origins().size() + 1));
    }

    public Origins origins() {
        return setup.population.origins();
    }

    public long count(boolean own) {
        return outlets.stream().filter(outlet -> outlet.own() == own).count();
    }

    /** A site that would open in this tick. */
    Outlet outlet(boolean own, int origin) {
        return new Outlet(
                SiteOperator.NAMES.get(SiteOperator.index(own)) + "-"
                        + origins().names().get(origin),
                own,
                origin,
                origins().place(origin),
                tick,
                Double.NaN);
    }

    /** A second site of the same name gets a number. */
    void open(Outlet outlet) {
        Set<String> taken = outlets.stream().map(Outlet::name).collect(Collectors.toSet());
        String name = outlet.name();
        for (int number = 2; taken.contains(name); number++) {
            name = outlet.name() + "-" + number;
        }
        outlets.add(outlet.named(name));
    }

    /** Draws are keyed by a site's name, so that opening one site does not change another's. */
    Draws draws(String purpose, String option) {
        return Draws.of(setup.seed, purpose + " of " + option).at(1, tick);
    }

    /** One of {@link SpatialSetup#columns}. */
    public double column(Outlet outlet, int column) {
        return column == 0
                ? Math.min(setup.maturity, (tick - outlet.born()) / Outlet.YEAR)
                : drawn[column - 1][2 * outlet.origin() + SiteOperator.index(outlet.own())];
    }

    /** The outlet at this price, unless it has a fixed one. */
    public Site site(Outlet outlet, double price) {
        return setup.site(
                outlet,
                factors[SiteOperator.index(outlet.own())] * (Double.isNaN(outlet.price()) ? price : outlet.price()),
                column -> column(outlet, column));
    }

    Site usual(Outlet outlet) {
        SiteOperator firm = setup.firms.get(SiteOperator.index(outlet.own()));
        return site(outlet, (firm.lowPrice() + firm.highPrice()) / 2);
    }

    public ChoiceSets scene(List<Site> open) {
        return new ChoiceSets(setup.terms, origins(), tick, open, setup.population.origin(), setup.population.group());
    }

    public double[] outcomes() {
        ChoiceSets scene = scene(sites);
        Origins.Reach[] reaches = scene.reaches();
        double[] logSums = SiteProbabilities.of(scene, tastes).logSum();
        double[] sold = new double[2];
        double distance = 0;
        double utility = 0;
        for (int cell = 0; cell < chosen.length; cell++) {
            int segment = cell / scene.options();
            int option = cell % scene.options();
            utility += chosen[cell] * logSums[segment];
            if (option < reaches.length) {
                sold[SiteOperator.index(sites.get(option).own())] += chosen[cell];
                distance += chosen[cell] * reaches[option].distance()[scene.origin()[segment]];
            }
        }
        return new double[] {
            sold[0] / setup.consumers,
            sold[1] / setup.consumers,
            distance / (sold[0] + sold[1]),
            setup.priced ? Double.NaN : utility / setup.consumers / Math.abs(tastes[setup.terms.price()])
        };
    }

    Data save() {
        return new Memo()
                .put("tick", tick)
                .put("factors", factors)
                .put("names", outlets.stream().map(Outlet::name).toList())
                .put(
                        "countries",
                        outlets.stream().map(outlet -> outlet.place().country()).toList())
                .put(
                        "outlets",
                        outlets.stream()
                                .flatMapToDouble(outlet -> DoubleStream.of(
                                        SiteOperator.index(outlet.own()),
                                        outlet.origin(),
                                        outlet.place().latitude(),
                                        outlet.place().longitude(),
                                        outlet.born(),
                                        outlet.price()))
                                .toArray())
                .data();
    }

    Territory restore(Data saved) {
        Memo memo = new Memo(saved);
        tick = (int) memo.number("tick");
        System.arraycopy(memo.numbers("factors"), 0, factors, 0, factors.length);
        Iterator<String> countries = memo.words("countries").iterator();
        PrimitiveIterator.OfDouble numbers =
                Arrays.stream(memo.numbers("outlets")).iterator();
        for (String name : memo.words("names")) {
            outlets.add(new Outlet(
                    name,
                    numbers.nextDouble() == 0,
                    (int) numbers.nextDouble(),
                    new Place(numbers.nextDouble(), numbers.nextDouble(), countries.next()),
                    numbers.nextDouble(),
                    numbers.nextDouble()));
        }
        return this;
    }
}
