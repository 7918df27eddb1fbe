package dev.marketloop.models.spatial.game;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Term;
import dev.marketloop.models.spatial.data.Origins;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.SiteLocation;
import dev.marketloop.models.spatial.data.SpatialTables;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The interventions {@code open}, {@code close} and {@code reprice}. */
public final class SiteInterventions {
    public static final List<Term> TERMS = List.of(
            Term.of(
                    "open",
                    "own or rival opens a site at an origin; also {firm, latitude, longitude, country, price, age}",
                    "firm",
                    "origin"),
            Term.of("close", "own or rival closes whatever it has at an origin", "firm", "origin"),
            Term.of("reprice", "the prices of own or rival become this multiple of its usual ones", "firm", "factor"));

    private SiteInterventions() {}

    public static Move<Territory> parse(Intervention intervention, SpatialSetup setup) {
        Origins origins = setup.population.origins();
        boolean reprices = intervention.kind().equals("reprice");
        Setting keys = keys(intervention.value(), reprices ? "factor" : SpatialTables.ORIGIN);
        boolean own =
                keys.get("firm").choice(SpatialTables.OWN, SpatialTables.RIVAL).equals(SpatialTables.OWN);
        if (reprices) {
            double factor = keys.allow("firm", "factor").get("factor").positive();
            return territory -> territory.factors[SiteOperator.index(own)] = factor;
        }
        Setting at = keys.get(SpatialTables.ORIGIN);
        if (intervention.kind().equals("close")) {
            keys.allow("firm", SpatialTables.ORIGIN);
            int origin = at.is(SpatialSetup.ELSEWHERE) && origins.find(SpatialSetup.ELSEWHERE) < 0
                    ? origins.size()
                    : origins.named(at);
            return territory -> territory.outlets.removeIf(outlet -> outlet.own() == own && outlet.origin() == origin);
        }
        keys.allow(Stream.concat(Stream.of("firm", SpatialTables.PRICE, SpatialSetup.AGE), SiteLocation.KEYS.stream())
                .toList());
        Place place = SiteLocation.find(keys, origins, setup.terms.countries());
        int origin = at.given() ? origins.named(at) : origins.size();
        String name = SiteOperator.NAMES.get(SiteOperator.index(own)) + "-" + at.text(SpatialSetup.ELSEWHERE);
        double age = keys.get(SpatialSetup.AGE).nonNegative(0);
        double price = keys.get(SpatialTables.PRICE).nonNegative(Double.NaN);
        // It acts before its tick begins.
        return territory ->
                territory.open(new Outlet(name, own, origin, place, territory.tick + 1 - Outlet.YEAR * age, price));
    }

    /** The page's form sends [FIRM, VALUE], and a lone value means the own firm. Both are short for a map. */
    private static Setting keys(Setting value, String second) {
        if (value.isMap()) {
            return value;
        }
        if (!value.isList()) {
            return value.as(Map.of(second, value));
        }
        if (value.items().size() != 2) {
            throw value.refuse(
                    "it takes a firm and its " + second,
                    second.equals("factor") ? "Write [own, 0.9]" : "Write [own, ORIGIN]");
        }
        return value.as(Map.of("firm", value.items().get(0)))
                .with(second, value.items().get(1));
    }
}
