package dev.marketloop.models.spatial.estimate;

import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.numeric.optim.Curvature;

/** The plain logit that the data would give if every customer were seen. */
final class CompleteDataLogit {
    private CompleteDataLogit() {}

    /** Its gradient and information, with A and O shared among the segments by this mix. The value is left at 0. */
    static Curvature of(SegmentShares mix) {
        ObservedTick period = mix.period();
        SegmentRegressors columns = new SegmentRegressors(period.scene());
        Curvature sum = new Curvature(period.columnSums().length);
        System.arraycopy(period.columnSums(), 0, sum.gradient(), 0, sum.gradient().length);
        for (int s = 0; s < mix.shares().length; s++) {
            double customers = mix.customers(s);
            columns.centre(s, mix.choices());
            columns.add(sum.gradient(), -period.bought()[s], columns.mean);
            columns.add(sum.gradient(), mix.shares()[s] * mix.toRival(), columns.rivalGradient);
            columns.add(sum.gradient(), mix.shares()[s] * mix.toOutside(), columns.outsideGradient);
            columns.addCovariance(sum.information(), customers, customers, customers);
        }
        SegmentRegressors.mirror(sum.information());
        return sum;
    }

    /** The logit of the firm's own customers among its own sites, which needs no q. */
    static Curvature amongOwn(ObservedTick period, double[] tastes) {
        SiteProbabilities choices = SiteProbabilities.amongOwn(period.scene(), tastes);
        Curvature sum = of(new SegmentShares(period, choices, new double[period.bought().length], 0, 0));
        sum.add(period.siteLikelihood(choices));
        return sum;
    }
}
