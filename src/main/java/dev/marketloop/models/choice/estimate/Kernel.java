package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.Nests;
import dev.marketloop.models.choice.data.Variation;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The chance of choices at given tastes. This one is the logit's. A {@link LogitForm} then says how the tastes are spread over the
 * people. Its coefficients are the design's, in their places, and then any of its own.
 */
public class Kernel {
    public final ChoiceDesign design;
    public final List<String> names;
    final int size;
    private @Nullable DifferencedDesign gaps;

    Kernel(ChoiceDesign design, List<String> names) {
        this.design = design;
        this.names = List.copyOf(names);
        size = names.size();
        if (Set.copyOf(names).size() < size) {
            throw design.situations.table.refuse(
                    "two parameters would have the same name", "Rename a column, an alternative or a nest");
        }
    }

    public static Kernel of(Variation variation, ChoiceDesign design) {
        Kernel shocks = variation.nested()
                ? new NestedKernel(design, new Nests(variation, design))
                : new Kernel(design, design.names());
        return ShiftedMeans.of(
                variation.wtp().given() ? MoneySpace.of(shocks, variation.wtp()) : shocks, variation.random());
    }

    /** A workspace, in which only the coefficients that vary may differ between lanes. */
    public PersonLikelihood open(boolean[] varies, int width) {
        return new LogitHistory(this, varies, width);
    }

    /** It is large, and predictions do without it. */
    synchronized DifferencedDesign gaps() {
        gaps = gaps == null ? new DifferencedDesign(design) : gaps;
        return gaps;
    }

    /** How far a unit of a coefficient moves utility. */
    double scale(int k) {
        return k < design.size() ? gaps().scales[k] : 1;
    }

    /** The coefficients for the start with this number, from the conditional logit's. */
    double[] start(double[] logit, int number) {
        return Arrays.copyOf(logit, size);
    }

    /** How near, in standard errors, a search on few draws should come to the top, before Newton's steps can be trusted on all. */
    double roughTolerance() {
        return 3;
    }

    Slot slot(int k) {
        return Slot.of(names.get(k), Transform.IDENTITY);
    }

    /** A point that begins with its coefficients, with those as users see them. */
    double[] reported(double[] point) {
        return point;
    }

    /** The reverse of {@link #reported}. */
    double[] coordinates(double[] values) {
        return values;
    }

    /** Refuses values that it cannot take. */
    void check(Parameters parameters) {
        design.checkBase(parameters);
    }

    /** As {@link ChoiceLikelihood#atEdge}. */
    Optional<String> atEdge(double[] point, boolean converged, IntPredicate free) {
        return Optional.empty();
    }

    List<String> warnings(double[] point) {
        return List.of();
    }

    /** As {@link LogitForm#yardstick}. */
    double yardstick(int k, double value) {
        return Double.NaN;
    }

    /** How far the people's own columns shift a taste's mean, on average. */
    double meanShift(int k, double[] point) {
        return 0;
    }

    /** The coefficients that a key of 'random' names. */
    final int[] named(String key, Setting entry) {
        List<String> known =
                names.stream().limit(design.size()).map(ChoiceSpec::shortName).toList();
        int[] own = IntStream.range(0, known.size())
                .filter(k -> design.regressors.get(k).term().equals(key)
                        || known.get(k).equals(key))
                .toArray();
        if (own.length == 0) {
            throw entry.refuse("the spec has no such coefficient", Spelling.suggest(key, known));
        }
        return own;
    }

    /** Another kernel, in other coefficients. */
    abstract static class Over extends Kernel {
        final Kernel inner;

        Over(Kernel inner, List<String> names) {
            super(inner.design, names);
            this.inner = inner;
        }

        @Override
        synchronized DifferencedDesign gaps() {
            return inner.gaps();
        }

        /** Products of coefficients bend the likelihood. */
        @Override
        double roughTolerance() {
            return 0.5;
        }

        @Override
        Slot slot(int k) {
            return k < design.size() || k >= inner.size ? super.slot(k) : inner.slot(k);
        }

        @Override
        double[] reported(double[] point) {
            return inner.reported(point);
        }

        @Override
        double[] coordinates(double[] values) {
            return inner.coordinates(values);
        }

        @Override
        void check(Parameters parameters) {
            inner.check(parameters);
        }

        @Override
        Optional<String> atEdge(double[] point, boolean converged, IntPredicate free) {
            return inner.atEdge(point, converged, free);
        }

        @Override
        List<String> warnings(double[] point) {
            return inner.warnings(point);
        }
    }

    /** The workspace of a kernel that is {@link Over} another. */
    abstract static class Mapped extends PersonLikelihood {
        final PersonLikelihood base;
        private boolean straight;

        Mapped(boolean[] varies, PersonLikelihood base) {
            super(varies, base.logs, base.product);
            this.base = base;
        }

        /** Fills the base's tastes, for the chooser in this situation. */
        abstract void map(int situation);

        /** Adds the base's derivatives by the chain rule. {@code bend} multiplies the terms in the map's second derivatives. */
        abstract void chain(double bend);

        @Override
        final void accumulate(People.Person person, boolean derivatives) {
            clear(derivatives);
            map(person.situations()[0]);
            base.accumulate(person, derivatives);
            if (derivatives) {
                chain(straight ? 0 : 1);
            }
        }

        @Override
        public final void predict(Offer offer, double[] weights, Prediction sum) {
            map(offer.situation());
            base.predict(offer, weights, sum);
        }

        @Override
        final void straighten() {
            straight = true;
            base.straighten();
        }
    }
}
