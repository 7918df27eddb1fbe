package dev.marketloop.models.spatial.question;

import static dev.marketloop.model.Unit.MONEY_PER_TICK;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.DataQuestion;
import dev.marketloop.models.spatial.data.Origins;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.SalesReader;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SiteCovariates;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.numeric.Workers;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The question {@code best-site}. */
public record BestSiteQuestion(SiteCovariates spec, Setting candidates, NewSite site) implements DataQuestion {
    private static final int STARS = 3;
    private static final int BARS = 12;

    public static BestSiteQuestion parse(Setting keys, SiteCovariates spec) {
        spec.requirePlainPrice(keys);
        Setting candidates = keys.get("candidates");
        if (candidates.names().isEmpty() && candidates.given()) {
            throw candidates.refuse("the list is empty", "Name some origins, or leave 'candidates' out to try all");
        }
        return new BestSiteQuestion(spec, candidates, NewSite.parse(keys.get("site"), spec, List.of()));
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        return FittedMarket.answer(inquiry, spec, outlook -> rank(outlook, inquiry.workers()), this::notesAndPlots);
    }

    private FittedMarket.Found rank(FittedMarket outlook, Workers workers) {
        Origins origins = outlook.books().origins();
        int[] tried = origins.listed(candidates);
        if ((long) tried.length * origins.size() > SalesReader.MOST_PAIRS) {
            throw candidates.refuse(
                    "the candidates and the origins make over 50 million pairs", "List fewer under 'candidates'");
        }
        SiteProbabilities choices = outlook.mix().choices();
        Function<Place, Site> opened = site.among(outlook.own());
        double[] before = choices.revenue(true);
        List<FittedMarket.Total> gains = workers.map(
                tried.length, i -> outlook.total(choices.gain(opened.apply(origins.place(tried[i])), before)));
        FittedMarket.Tally tally = new FittedMarket.Tally();
        return tally.found(Value.fields()
                .with("revenue", outlook.perOrigin(tried, i -> tally.add(gains.get(i))))
                .with(
                        "ranking",
                        Value.texts(IntStream.range(0, tried.length)
                                .boxed()
                                .sorted(Comparator.comparingDouble(
                                        i -> -gains.get(i).value()))
                                .map(i -> origins.names().get(tried[i]))
                                .toList())));
    }

    private Answer notesAndPlots(FittedMarket outlook, Value value) {
        Origins origins = outlook.books().origins();
        List<String> best = ((Value.Items) value.at("ranking"))
                .items().stream()
                        .limit(BARS)
                        .map(name -> ((Value.Text) name).value())
                        .toList();
        double[] gains = best.stream()
                .mapToDouble(((Value.Fields) value.at("revenue"))::number)
                .toArray();
        Exhibit.Atlas.Layer stars = new Exhibit.Atlas.Layer(
                "best new sites",
                Exhibit.Atlas.Symbol.STAR,
                IntStream.range(0, Math.min(STARS, best.size()))
                        .mapToObj(i -> MapLayers.spot(
                                (i + 1) + ". " + best.get(i), origins.place(origins.find(best.get(i))), gains[i]))
                        .toList());
        return new Answer(
                        value,
                        null,
                        site.notes(site.among(outlook.own()).apply(origins.place(origins.find(best.get(0))))))
                .withPlots(List.of(
                        MapLayers.market("Where to open", outlook, stars),
                        new Exhibit.Bars("The revenue that a site would add", best, gains)));
    }

    @Override
    public Presentation present(Answer answer) {
        List<String> ranking = ((Value.Items) answer.value().at("ranking"))
                .items().stream().map(name -> ((Value.Text) name).value()).toList();
        return Presentation.of(
                "Where would a new site add the most revenue in the last tick, net of what it takes from the firm's others?",
                TableSpec.of("sites", "Candidates, from best to worst")
                        .by("origin", ranking)
                        .column("revenue.*", "revenue added", MONEY_PER_TICK));
    }
}
