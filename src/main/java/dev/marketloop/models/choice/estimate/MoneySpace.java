package dev.marketloop.models.choice.estimate;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.Variation;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Train and Weeks's willingness-to-pay space: utility is scale · (the other terms − price). The scale has the price's place. */
final class MoneySpace extends Kernel.Over {
    private final int price;

    private MoneySpace(Kernel inner, List<String> names, int price) {
        super(inner, names);
        this.price = price;
    }

    static Kernel of(Kernel inner, Setting column) {
        List<String> names = new ArrayList<>(inner.names);
        int price = names.indexOf(ChoiceSpec.PREFIX + column.text());
        if (price < 0) {
            throw column.refuse(
                    Spelling.quote(column.text()) + " is not one column of numbers", "Name the price's column");
        }
        names.set(price, Variation.SCALE);
        return new MoneySpace(inner, names, price);
    }

    private boolean inMoney(int k) {
        return k != price && k < design.size();
    }

    @Override
    double scale(int k) {
        return inMoney(k) ? inner.scale(k) / inner.scale(price) : inner.scale(k);
    }

    @Override
    double[] start(double[] logit, int number) {
        double[] point = inner.start(logit, number);
        double scale = point[price] == 0 ? 1 / inner.scale(price) : -point[price];
        Arrays.setAll(point, k -> inMoney(k) ? point[k] / scale : k == price ? scale : point[k]);
        return point;
    }

    /** Every taste is a ratio to the scale. */
    @Override
    double yardstick(int k, double value) {
        return k == price ? value : inner.yardstick(k, value);
    }

    @Override
    public PersonLikelihood open(boolean[] varies, int width) {
        boolean[] own = varies.clone();
        IntStream.range(0, design.size()).forEach(k -> own[k] |= varies[price]);
        double[] ones = new double[width];
        double[] minus = new double[width];
        double[] pull = new double[width];
        double[] work = new double[width];
        Lanes.fill(ones, 1);
        Lanes.fill(minus, -1);
        return new Mapped(varies, inner.open(own, width)) {
            @Override
            void map(int situation) {
                for (int k = 0; k < size; k++) {
                    Lanes.multiply(base.tastes[k], worth(k), factor(k));
                }
            }

            private double[] worth(int k) {
                return k == price ? minus : tastes[k];
            }

            private double[] factor(int k) {
                return k < design.size() ? tastes[price] : ones;
            }

            @Override
            void chain(double bend) {
                for (int k = 0; k < size; k++) {
                    Lanes.fill(pull, 0);
                    for (int l = 0; l < design.size(); l++) {
                        Lanes.addProduct(pull, 1, base.information(k, l), worth(l));
                    }
                    if (k < design.size()) {
                        Lanes.addProduct(gradient[price], 1, base.gradient[k], worth(k));
                        Lanes.addProduct(information[price][price], 1, pull, worth(k));
                    }
                    if (k == price) {
                        continue;
                    }
                    Lanes.multiply(gradient[k], base.gradient[k], factor(k));
                    Lanes.multiply(information(k, price), pull, factor(k));
                    addRow(information(k, price), inMoney(k) ? -bend : 0, base.gradient[k]);
                    for (int l = 0; l <= k; l++) {
                        if (l != price) {
                            Lanes.multiply(work, factor(k), factor(l));
                            Lanes.multiply(information[k][l], base.information[k][l], work);
                        }
                    }
                }
            }
        };
    }
}
