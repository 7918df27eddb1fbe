package dev.marketloop.models.spatial.question;

import static dev.marketloop.model.Unit.MONEY_PER_TICK;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.DataQuestion;
import dev.marketloop.models.spatial.data.ChoiceSets;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SiteCovariates;
import dev.marketloop.models.spatial.data.SiteLocation;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The question {@code change}: one more own site, or all own prices times a factor. */
public record ChangeQuestion(SiteCovariates spec, @Nullable NewSite site, double factor) implements DataQuestion {
    public static ChangeQuestion parse(Setting keys, SiteCovariates spec) {
        spec.requirePlainPrice(keys);
        Setting open = keys.get("open");
        if (open.given() == keys.get("price_factor").given()) {
            throw keys.refuse(
                    "'change' takes exactly one of 'open' and 'price_factor'",
                    "Write open: {latitude: 48.1, longitude: 11.6}, or price_factor: 0.9");
        }
        if (!open.given()) {
            return new ChangeQuestion(spec, null, keys.get("price_factor").positive());
        }
        NewSite site = NewSite.parse(open, spec, SiteLocation.KEYS);
        SiteLocation.check(open);
        return new ChangeQuestion(spec, site, 1);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        SiteCovariates.requirePrice(inquiry.parameters());
        return FittedMarket.answer(inquiry, spec, this::compare, this::notesAndPlots);
    }

    private static Site opened(NewSite site, FittedMarket outlook) {
        ChoiceSets scene = outlook.scene();
        return site.among(outlook.own())
                .apply(SiteLocation.find(
                        site.keys(), scene.origins(), scene.terms().countries()));
    }

    /** Each of the answer's changes for one customer, by segment. */
    private Map<String, double[]> changes(FittedMarket outlook) {
        ChoiceSets scene = outlook.scene();
        SiteProbabilities before = outlook.mix().choices();
        SiteProbabilities after = SiteProbabilities.of(
                scene.with(
                        site == null
                                ? outlook.own().repriced(scene, factor)
                                : Stream.concat(scene.sites().stream(), Stream.of(opened(site, outlook)))
                                        .toList()),
                before.tastes());
        double money = Math.abs(before.tastes()[scene.terms().price()]);
        Map<String, double[]> changes = new LinkedHashMap<>();
        changes.put("own", Matrices.plus(after.own(), -1, before.own()));
        changes.put("rival", Matrices.plus(after.rival(), -1, before.rival()));
        changes.put("outside", Matrices.plus(after.outside(), -1, before.outside()));
        changes.put("revenue", Matrices.plus(after.revenue(true), -1, before.revenue(true)));
        if (spec.pricedTerm().isEmpty()) {
            changes.put(
                    "consumer_surplus",
                    Arrays.stream(Matrices.plus(after.logSum(), -1, before.logSum()))
                            .map(utility -> utility / money)
                            .toArray());
        }
        return changes;
    }

    private FittedMarket.Found compare(FittedMarket outlook) {
        FittedMarket.Tally tally = new FittedMarket.Tally();
        Map<String, Value> fields = new LinkedHashMap<>();
        Map<String, List<FittedMarket.Total>> parts = new LinkedHashMap<>();
        changes(outlook).forEach((name, amounts) -> {
            fields.put(name, tally.add(outlook.total(amounts)));
            parts.put(name, outlook.byOrigin(amounts));
        });
        fields.put("origins", outlook.perOrigin(origin -> {
            Map<String, Value> own = new LinkedHashMap<>();
            parts.forEach((name, totals) -> own.put(name, tally.add(totals.get(origin))));
            return new Value.Fields(own);
        }));
        return tally.found(new Value.Fields(fields));
    }

    private Answer notesAndPlots(FittedMarket outlook, Value value) {
        ChoiceSets scene = outlook.scene();
        boolean loses = value.at("own").reals().sum() < 0;
        List<Exhibit.Atlas.Layer> layers = new ArrayList<>();
        layers.add(MapLayers.origins(
                loses ? "customers lost" : "customers won",
                outlook,
                outlook.byOrigin(Objects.requireNonNull(changes(outlook).get("own")))));
        layers.addAll(MapLayers.sites(scene.sites()));
        List<String> notes = List.of();
        List<String> warnings = new ArrayList<>();
        if (site != null) {
            Site opened = opened(site, outlook);
            layers.add(new Exhibit.Atlas.Layer(
                    "the new site",
                    Exhibit.Atlas.Symbol.STAR,
                    List.of(MapLayers.spot("new", opened.place(), Double.NaN))));
            notes = site.notes(opened);
            boolean[] domestic = scene.origins().reach(opened.place()).domestic();
            if (scene.terms().countries()
                    && IntStream.range(0, domestic.length).noneMatch(origin -> domestic[origin])) {
                warnings.add("No origin is in the country "
                        + Spelling.quote(opened.place().country())
                        + ", so the new site is abroad for everybody. Check that it is spelt as in the data.");
            }
        }
        spec.pricedTerm()
                .ifPresent(term -> warnings.add("There is no consumer_surplus, as with " + Spelling.quote(term)
                        + " utility has no single worth in money."));
        if (spec.pricedTerm().isEmpty()
                && outlook.mix().choices().tastes()[scene.terms().price()] > 0) {
            warnings.add(
                    "utility.price is positive, so customers seem to like paying, and consumer_surplus has no meaning.");
        }
        return new Answer(value, null, notes, warnings)
                .withPlots(
                        List.of(new Exhibit.Atlas("The change in the firm's customers, tick " + scene.tick(), layers)));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What would "
                        + (site == null
                                ? "multiplying the firm's prices by " + Decimals.exact(factor)
                                : "one more site of the firm's own")
                        + " change? Each number is the last tick with that change, less the last tick as it was.",
                withChanges(TableSpec.of("total", "Changes in all"), ""),
                withChanges(TableSpec.of("origins", "Changes at each origin").by("origin"), "origins.*."));
    }

    private static TableSpec withChanges(TableSpec table, String path) {
        Unit customers = new Unit("customers");
        return table.column(path + "own", "own sales", customers)
                .column(path + "rival", "rival's sales", customers)
                .column(path + "outside", "buying from neither", customers)
                .column(path + "revenue", "own revenue", MONEY_PER_TICK)
                .column(path + "consumer_surplus", "consumer surplus", MONEY_PER_TICK);
    }
}
