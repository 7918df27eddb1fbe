package dev.marketloop.models.spatial.question;

import dev.marketloop.model.Exhibit;
import dev.marketloop.models.spatial.data.Origins;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.Site;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The layers of the model's maps. */
public final class MapLayers {
    /** More dots than this would hide each other, and swell the report. */
    private static final int MOST_ORIGINS = 2000;

    private MapLayers() {}

    /** The customers and both firms' sites, under any further layers. */
    static Exhibit market(String title, FittedMarket outlook, Exhibit.Atlas.Layer... more) {
        List<Exhibit.Atlas.Layer> layers = new ArrayList<>();
        layers.add(origins("customers", outlook, outlook.customers()));
        layers.addAll(sites(outlook.scene().sites()));
        layers.addAll(List.of(more));
        return new Exhibit.Atlas(title + ", tick " + outlook.scene().tick(), layers);
    }

    public static Exhibit.Atlas.Layer origins(String label, FittedMarket outlook, List<FittedMarket.Total> amounts) {
        Origins origins = outlook.books().origins();
        return new Exhibit.Atlas.Layer(
                label + (origins.size() > MOST_ORIGINS ? ", the largest " + MOST_ORIGINS + " origins" : ""),
                Exhibit.Atlas.Symbol.CIRCLE,
                IntStream.range(0, origins.size())
                        .mapToObj(origin -> spot(
                                origins.names().get(origin),
                                origins.place(origin),
                                amounts.get(origin).value()))
                        .sorted(Comparator.comparingDouble(spot -> -Math.abs(spot.amount())))
                        .limit(MOST_ORIGINS)
                        .toList());
    }

    public static List<Exhibit.Atlas.Layer> sites(List<Site> sites) {
        return Stream.of(true, false)
                .map(own -> new Exhibit.Atlas.Layer(
                        own ? "own sites" : "the rival's sites",
                        own ? Exhibit.Atlas.Symbol.SQUARE : Exhibit.Atlas.Symbol.TRIANGLE,
                        sites.stream()
                                .filter(site -> site.own() == own)
                                .map(site -> spot(site.name(), site.place(), Double.NaN))
                                .toList()))
                .toList();
    }

    public static Exhibit.Atlas.Spot spot(String label, Place place, double amount) {
        return new Exhibit.Atlas.Spot(label, place.latitude(), place.longitude(), amount);
    }
}
