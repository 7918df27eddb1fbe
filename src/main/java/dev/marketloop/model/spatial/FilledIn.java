package dev.marketloop.model.spatial;

import dev.marketloop.numeric.optim.Curvature;

/** The plain logit that the data would give if every customer were seen. */
final class FilledIn {
    private FilledIn() {}

    /** Its gradient and information, with A and O shared among the segments by this mix. The value is left at 0. */
    static Curvature of(Mix mix) {
        Period period = mix.period();
        Columns columns = new Columns(period.scene());
        Curvature sum = new Curvature(period.columnSums().length);
        System.arraycopy(period.columnSums(), 0, sum.gradient(), 0, sum.gradient().length);
        for (int s = 0; s < mix.shares().length; s++) {
            double customers = mix.customers(s);
            columns.centre(s, mix.choices());
            columns.add(sum.gradient(), -period.bought()[s], columns.mean);
            columns.add(sum.gradient(), mix.shares()[s] * mix.toRival(), columns.rivalSlope);
            columns.add(sum.gradient(), mix.shares()[s] * mix.toOutside(), columns.outsideSlope);
            columns.addSpread(sum.information(), customers, customers, customers);
        }
        Columns.mirror(sum.information());
        return sum;
    }

    /** The logit of the firm's own customers among its own sites, which needs no q. */
    static Curvature amongOwn(Period period, double[] tastes) {
        Choices choices = Choices.amongOwn(period.scene(), tastes);
        Curvature sum = of(new Mix(period, choices, new double[period.bought().length], 0, 0));
        sum.add(period.siteLikelihood(choices));
        return sum;
    }
}
