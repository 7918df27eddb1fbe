package dev.marketloop.models.choice;

import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.UsesFormulas;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.ChoiceTables;
import dev.marketloop.models.choice.data.WideFile;
import dev.marketloop.models.choice.estimate.ChoiceSampler;
import dev.marketloop.models.choice.estimate.ClassLabels;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.MaximumLikelihood;
import dev.marketloop.models.choice.question.BestPrice;
import dev.marketloop.models.choice.question.ChoiceElasticities;
import dev.marketloop.models.choice.question.ChoiceSharesQuestion;
import dev.marketloop.models.choice.question.IndividualsQuestion;
import dev.marketloop.models.choice.question.PredictQuestion;
import dev.marketloop.models.choice.question.WillingnessToPay;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Gives a study the estimator and questions of a {@link ChoiceSpec}. */
record ChoiceSpecification(ChoiceSpec spec)
        implements Specification,
                UsesFormulas,
                Specification.ReadsWideTables,
                Specification.BorrowsLabels,
                Specification.Sampling {
    @Override
    public Specification with(Formulas others) {
        return new ChoiceSpecification(spec.with(others));
    }

    @Override
    public Description describe(Description model) {
        return model.withTables(List.of(ChoiceTables.of(spec)));
    }

    @Override
    public Set<String> columns() {
        return spec.columns();
    }

    @Override
    public boolean needsRoles() {
        return spec.wide() == null;
    }

    @Override
    public Map<String, String> borrowedLabels() {
        WideFile wide = spec.wide();
        return wide == null || !wide.codes().isEmpty() ? Map.of() : Map.of(wide.choice(), ChoiceTables.ALTERNATIVE);
    }

    @Override
    public String otherShape() {
        return "For a file with a row per situation, give the spec wide: {choice: COLUMN}";
    }

    @Override
    public void allow(Parameters parameters) {
        spec.allow(parameters);
    }

    @Override
    public Parameters example() {
        return Parameters.example(List.of(), Map.of());
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        if (options.get("draws").given() && !spec.variation().mixed()) {
            throw options.get("draws")
                    .refuse("no taste is random, so nothing is drawn", "Add 'random' to the spec, or remove 'draws'");
        }
        return new MaximumLikelihood(
                spec,
                StandardErrors.parse(options.get("se")),
                options.get("draws").integer(1, 100_000, 0),
                options.get("starts")
                        .integer(
                                1,
                                1000,
                                spec.variation().classes() > 1
                                        ? 10
                                        : spec.variation().crossed()
                                                        && !spec.variation().mixed()
                                                ? 3
                                                : 1),
                options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        return switch (ask) {
            case "willingness-to-pay" -> new WillingnessToPay(spec, keys.get("price"));
            case "individuals" -> new IndividualsQuestion(spec, keys.get("to"));
            case "elasticities" -> new ChoiceElasticities(spec, keys.get("of"));
            case "predict" -> new PredictQuestion(spec, keys, null);
            case "best-price" -> new BestPrice(spec, keys);
            default -> new ChoiceSharesQuestion(spec, keys);
        };
    }

    @Override
    public Data sample(Data data, Parameters parameters, long seed) {
        ChoiceDesign design = ChoiceDesign.ofBest(spec, data);
        LogitForm form = LogitForm.of(spec.variation(), design, 0, Workers.ALONE);
        LogitForm.Predictor predictor = form.drawn(form.coordinates(parameters), seed);
        return Data.of(
                spec.response().ordered()
                        ? data.table(ChoiceTables.CHOICES.name())
                                .with("chosen", ChoiceSampler.rank(design, predictor, spec.response(), seed))
                        : ChoiceSampler.draw(design, predictor, seed));
    }

    @Override
    public Estimate aligned(Estimate estimate, Parameters truth) {
        return ClassLabels.aligned(estimate, truth, spec.variation().classes());
    }
}
