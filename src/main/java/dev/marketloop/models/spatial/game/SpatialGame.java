package dev.marketloop.models.spatial.game;

import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Places;
import dev.marketloop.model.SimpleGame;
import dev.marketloop.model.Stage;
import dev.marketloop.table.Data;
import java.util.List;

/** One tick: the firm and then its rival open sites, both post prices, and every customer chooses. */
public final class SpatialGame implements SimpleGame<Territory>, Game.Rehearsable {
    private final SpatialSetup setup;
    private final double[] start;

    public SpatialGame(SpatialSetup setup, Parameters parameters) {
        this.setup = setup;
        start = setup.tastes(parameters);
    }

    @Override
    public List<Stage<Territory, Integer, Places>> stages() {
        return List.of(
                new Stage.Nature<>("calendar", Territory::begin),
                new Stage.Firms<>(
                        "openings",
                        true,
                        (territory, number) -> territory,
                        (number, territory) -> firm(number).openings(territory),
                        this::open),
                new Stage.Firms<>(
                        "prices",
                        false,
                        (territory, number) -> territory,
                        (number, territory) -> firm(number).pricedSites(territory),
                        (territory, number, sites) -> territory.sites.addAll(sites)),
                new Stage.Nature<>(
                        "tills",
                        (territory, tick) -> territory.chosen =
                                new int[setup.population.shares().length * (territory.sites.size() + 1)]),
                new Stage.Consumers<>("purchases", Shopping::new));
    }

    private SiteOperator firm(int number) {
        return setup.firms.get(number - 1);
    }

    private void open(Territory territory, int number, List<Integer> origins) {
        origins.forEach(origin -> territory.open(territory.outlet(firm(number).own(), origin)));
    }

    @Override
    public Move<Territory> intervene(Intervention intervention, Parameters after) {
        if (!intervention.sets()) {
            return SiteInterventions.parse(intervention, setup);
        }
        double[] tastes = setup.tastes(after);
        return territory -> territory.tastes = tastes;
    }

    /** Firms open sites in play, so an unplayed market lacks those that there are to close. */
    @Override
    public boolean rehearses(Intervention intervention) {
        return !intervention.kind().equals("close");
    }

    @Override
    public Data rows(Territory territory) {
        return SpatialRows.rows(territory);
    }

    @Override
    public Data blank() {
        return SpatialRows.blank(market(1));
    }

    @Override
    public double[] outcomes(Territory territory) {
        return territory.outcomes();
    }

    @Override
    public int markets() {
        return 1;
    }

    @Override
    public int firms() {
        return setup.firms.size();
    }

    @Override
    public int consumers() {
        return setup.consumers;
    }

    @Override
    public Territory market(int market) {
        return new Territory(setup, start);
    }

    @Override
    public Footprint footprint() {
        long cells = (long) setup.population.shares().length * setup.sites();
        long origins = setup.population.origins().size();
        long reaches = setup.sites()
                + setup.firms.stream()
                        .mapToLong(firm -> firm.every() > 0 ? firm.candidates().length : 0)
                        .max()
                        .orElse(0);
        return new Footprint(
                20 * cells + 9 * origins * reaches + 4L * setup.consumers,
                16 * Math.min(cells, setup.consumers) + 8L * setup.sites() * (8 + setup.columns.size()));
    }

    @Override
    public Data saveMarket(Territory territory) {
        return territory.save();
    }

    @Override
    public Territory restoreMarket(int market, Data saved, Parameters inForce) {
        return new Territory(setup, setup.tastes(inForce)).restore(saved);
    }
}
