package dev.marketloop.models.industry.economics;

import dev.marketloop.dynamics.MarkovChain;
import dev.marketloop.input.Decimals;
import dev.marketloop.numeric.Portable;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The firms, the states and the rules, without parameters. A profile has a bit for each firm that operates, with the first firm's
 * highest. A state is level · profiles + last tick's profile, and a cell is firm · states + state.
 */
public final class DynamicGame {
    public final List<String> names;
    public final List<StateChain> columns;
    public final ProfitTerms terms;
    public final Shocks shocks;
    public final double discount;
    public final MarkovChain chain;
    public final int firms;
    public final int profiles;
    public final int levels;
    public final int states;
    public final int cells;

    /** By column and level: the column's own level. */
    private final int[][] digits;

    /**
     * One tick's profit before shocks. It is linear in the parameters.
     *
     * @param own by cell, what operating with no rival gains over staying out; then, by cell again, what staying out earns
     * @param rivalry by firm and this tick's profile, what rivals add
     */
    public record Payoffs(double[] own, double[][] rivalry) {}

    /** An independent direction, one standard error long, in which an estimated chain may be wrong. */
    public record Axis(int column, int from, int to) {}

    public DynamicGame(
            List<String> names, List<StateChain> columns, ProfitTerms terms, Shocks shocks, double discount) {
        this.names = names;
        this.columns = columns;
        this.terms = terms;
        this.shocks = shocks;
        this.discount = discount;
        chain = columns.stream().map(StateChain::chain).reduce(MarkovChain.CONSTANT, MarkovChain::times);
        firms = names.size();
        profiles = 1 << firms;
        levels = chain.size();
        states = levels * profiles;
        cells = firms * states;
        digits = new int[columns.size()][levels];
        int slower = 1;
        for (int c = 0; c < digits.length; c++) {
            int size = columns.get(c).levels().length;
            slower *= size;
            int faster = levels / slower;
            Arrays.setAll(digits[c], level -> level / faster % size);
        }
    }

    public List<String> parameters() {
        return terms.names(names);
    }

    public int bit(int firm) {
        return 1 << (firms - 1 - firm);
    }

    /** Whether a firm operates in a profile, or operated before a state. */
    public boolean isIn(int firm, int profile) {
        return (profile & bit(firm)) != 0;
    }

    public int digit(int column, int level) {
        return digits[column][level];
    }

    public double value(int column, int level) {
        return columns.get(column).levels()[digits[column][level]];
    }

    /** A state in words, such as "size 2, 101". */
    public String label(int state) {
        StringBuilder label = new StringBuilder();
        for (int c = 0; c < columns.size(); c++) {
            label.append(columns.get(c).name() + " " + Decimals.rounded(value(c, state / profiles), 5) + ", ");
        }
        return label + Integer.toBinaryString(profiles + state % profiles).substring(1);
    }

    public Payoffs payoffs(double[] parameters) {
        int shared = firms * terms.byFirm().size();
        int rivals = shared + terms.shared().size();
        double entry = parameters[parameters.length - (terms.scrap() ? 2 : 1)];
        double scrap = terms.scrap() ? parameters[parameters.length - 1] : 0;
        double[] own = new double[2 * cells];
        double[][] rivalry = new double[firms][profiles];
        for (int j = 0; j < firms; j++) {
            for (int level = 0; level < levels; level++) {
                double base = sum(
                                terms.byFirm(),
                                level,
                                parameters,
                                j * terms.byFirm().size())
                        + sum(terms.shared(), level, parameters, shared);
                for (int was = 0; was < profiles; was++) {
                    int cell = j * states + level * profiles + was;
                    own[cell] = base + (isIn(j, was) ? -scrap : entry);
                    own[cells + cell] = isIn(j, was) ? scrap : 0;
                }
            }
            for (int profile = 0; firms > 1 && profile < profiles; profile++) {
                rivalry[j][profile] = isIn(j, profile) ? harm(profile - bit(j), parameters, rivals) : 0;
            }
        }
        return new Payoffs(own, rivalry);
    }

    private double harm(int rivals, double[] parameters, int first) {
        return switch (terms.rivals()) {
            case LOG -> parameters[first] * Portable.log(1.0 + Integer.bitCount(rivals));
            case LINEAR -> parameters[first] * Integer.bitCount(rivals);
            case BY_FIRM -> {
                double sum = 0;
                for (int k = 0; k < firms; k++) {
                    sum += isIn(k, rivals) ? parameters[first + k] : 0;
                }
                yield sum;
            }
        };
    }

    private double sum(List<String> used, int level, double[] parameters, int first) {
        double sum = 0;
        for (int k = 0; k < used.size(); k++) {
            sum += used.get(k).equals(Table.CONSTANT) ? parameters[first + k] : 0;
            for (int c = 0; c < columns.size(); c++) {
                sum += columns.get(c).name().equals(used.get(k)) ? parameters[first + k] * value(c, level) : 0;
            }
        }
        return sum;
    }

    /** None, if every chain is given. */
    public List<Axis> axes() {
        List<Axis> axes = new ArrayList<>();
        for (int c = 0; c < columns.size(); c++) {
            StateChain column = columns.get(c);
            for (int from = 0; from < column.moves().length; from++) {
                for (int to = 0; to < column.moves().length; to++) {
                    if (column.moves()[from][to] > 0 && column.chain().chance(from, to) < 1) {
                        axes.add(new Axis(c, from, to));
                    }
                }
            }
        }
        return axes;
    }

    /** The game after a step along each of the {@link #axes}. */
    public DynamicGame shifted(double[] steps) {
        double[][][] byMove = columns.stream()
                .map(column -> new double[column.moves().length][column.moves().length])
                .toArray(double[][][]::new);
        int next = 0;
        for (Axis axis : axes()) {
            byMove[axis.column()][axis.from()][axis.to()] = steps[next++];
        }
        List<StateChain> moved = IntStream.range(0, byMove.length)
                .mapToObj(c -> columns.get(c).estimated() ? columns.get(c).shifted(byMove[c]) : columns.get(c))
                .toList();
        return new DynamicGame(names, moved, terms, shocks, discount);
    }

    /** The slopes along the {@link #axes}, from those in the logarithm of each entry of the joint chain. */
    double[] alongAxes(double[][] byLogChance) {
        double[][][] own = new double[columns.size()][][];
        for (int c = 0; c < own.length; c++) {
            own[c] = new double[columns.get(c).levels().length][columns.get(c).levels().length];
            for (int from = 0; from < levels; from++) {
                for (int to = 0; to < levels; to++) {
                    own[c][digits[c][from]][digits[c][to]] += byLogChance[from][to];
                }
            }
        }
        return axes().stream()
                .mapToDouble(axis -> {
                    StateChain column = columns.get(axis.column());
                    double[] row = own[axis.column()][axis.from()];
                    return column.axisLength(axis.from(), axis.to())
                            * (row[axis.to()] / column.chain().chance(axis.from(), axis.to())
                                    - Arrays.stream(row).sum());
                })
                .toArray();
    }

    /** How common each level is to begin with. */
    double weight(int level) {
        return IntStream.range(0, columns.size())
                .mapToDouble(c -> columns.get(c).weights()[digits[c][level]])
                .reduce(1, (a, b) -> a * b);
    }
}
