package dev.marketloop.models.spatial.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SalesRecords;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.models.spatial.data.SpatialParameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A first estimate that is already consistent, so that the search stays where the likelihood is well behaved. The own
 * customers' choices among own sites give the tastes, and the rival and outside terms then match the totals.
 *
 * @param ownInformation what those choices alone reveal, by coordinate of the layout
 * @param spreads the range of each term's column
 */
record StartingValues(double[] point, DMatrixRMaj ownInformation, double[] spreads) {
    /** A ridge penalty, with far less weight than one customer's, for the tastes that own sales do not reveal. */
    private static final double RIDGE = 1e-2;

    /** A share of what all own sales could reveal, which keeps the information of billions of them invertible. */
    private static final double DAMPING = 1e-11;

    /** In standard errors. */
    private static final double NEAR_ENOUGH = 0.5;

    static StartingValues of(SalesRecords books, ParameterLayout layout, Workers workers) {
        List<ObservedTick> periods = books.periods();
        double[] spreads = spreads(books);
        DMatrixRMaj scales = CommonOps_DDRM.diag(
                Arrays.stream(spreads).map(spread -> spread * spread).toArray());
        DMatrixRMaj metric = scales.copy();
        CommonOps_DDRM.scale(periods.stream().mapToDouble(ObservedTick::own).sum(), metric);
        DMatrixRMaj damping = layout.restrict(metric);
        Newton newton = new Newton(
                new double[layout.size()],
                layout.box(),
                NEAR_ENOUGH,
                (tastes, here) -> CommonOps_DDRM.add(here.information(), DAMPING, damping, null));
        Optimum rough = newton.maximise(
                layout.objective(tastes -> {
                    Curvature sum = Curvature.sum(
                            workers.map(periods.size(), t -> CompleteDataLogit.amongOwn(periods.get(t), tastes)));
                    for (int k = 0; k < tastes.length; k++) {
                        double ridge = RIDGE * scales.get(k, k);
                        sum.add(-ridge * tastes[k] * tastes[k] / 2);
                        sum.gradient()[k] -= ridge * tastes[k];
                        sum.information().add(k, k, ridge);
                    }
                    return sum;
                }),
                new double[layout.size()]);
        return new StartingValues(
                layout.values(layout.point(layout.start(matchTotals(books, layout.values(rough.point()), workers)))),
                CommonOps_DDRM.add(rough.curvature().information(), -RIDGE, layout.restrict(scales), null),
                spreads);
    }

    /** A segment has n_s·Pᴬ/Pᵒʷⁿ customers at the rival, so each total gives its term outright. */
    private static double[] matchTotals(SalesRecords books, double[] tastes, Workers workers) {
        SpatialParameters terms = books.terms();
        List<ObservedTick> periods = books.periods();
        double[] point = tastes.clone();
        Arrays.fill(point, terms.rival(), point.length, 0);
        // Any level would do; this one keeps the outside's chance from underflowing beside the sites'.
        point[terms.outside()] =
                terms.siteUtility(periods.get(0).scene().sites().get(0), point);
        List<double[]> implied = workers.map(periods.size(), t -> {
            SiteProbabilities choices = SiteProbabilities.of(periods.get(t).scene(), point);
            double[] customers = choices.own();
            Arrays.setAll(customers, s -> periods.get(t).bought()[s] / customers[s]);
            return new double[] {Matrices.dot(customers, choices.rival()), Matrices.dot(customers, choices.outside())};
        });
        double[] rival = gaps(periods, t -> periods.get(t).rival() / implied.get(t)[0]);
        double[] outside = gaps(periods, t -> periods.get(t).outside() / implied.get(t)[1]);
        int[] known = IntStream.range(0, outside.length)
                .filter(t -> Double.isFinite(outside[t]))
                .toArray();
        double[] time = Arrays.stream(known)
                .mapToDouble(t -> Portable.log(periods.get(t).scene().tick()))
                .toArray();
        double middle = mean(time);
        double[] centred = Arrays.stream(time).map(each -> each - middle).toArray();
        double trend = known.length < 2
                ? 0
                : Matrices.dot(
                                centred,
                                Arrays.stream(known)
                                        .mapToDouble(t -> outside[t])
                                        .toArray())
                        / Matrices.dot(centred, centred);
        point[terms.rival()] = mean(rival);
        point[terms.outside()] += mean(outside) - trend * middle;
        point[terms.trend()] = trend;
        return point;
    }

    private static double[] gaps(List<ObservedTick> periods, IntToDoubleFunction ratio) {
        return IntStream.range(0, periods.size())
                .mapToDouble(ratio)
                .map(Portable::log)
                .toArray();
    }

    private static double mean(double[] values) {
        double[] finite = Arrays.stream(values).filter(Double::isFinite).toArray();
        return finite.length == 0 ? 0 : Arrays.stream(finite).reduce(0, Double::sum) / finite.length;
    }

    private static double[] spreads(SalesRecords books) {
        SpatialParameters terms = books.terms();
        List<Site> sites = books.periods().stream()
                .flatMap(period -> period.scene().sites().stream())
                .toList();
        double[] spreads = new double[terms.size()];
        Arrays.fill(
                spreads,
                0,
                terms.price(),
                sites.stream()
                        .map(Site::place)
                        .distinct()
                        .mapToDouble(place ->
                                Matrices.largest(books.origins().reach(place).distance()))
                        .max()
                        .orElse(0));
        spreads[terms.price()] = range(sites, Site::price);
        for (int k = 0; k < terms.covariates().size(); k++) {
            int column = k;
            spreads[terms.price() + 1 + k] = range(sites, site -> site.covariates()[column]);
        }
        return Arrays.stream(spreads).map(spread -> spread > 0 ? spread : 1).toArray();
    }

    private static double range(List<Site> sites, ToDoubleFunction<Site> column) {
        DoubleSummaryStatistics values = sites.stream().mapToDouble(column).summaryStatistics();
        return values.getMax() - values.getMin();
    }
}
