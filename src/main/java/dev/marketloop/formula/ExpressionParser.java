package dev.marketloop.formula;

import dev.marketloop.formula.Expression.Call;
import dev.marketloop.formula.Expression.Name;
import dev.marketloop.formula.Expression.Node;
import dev.marketloop.formula.Expression.Numeral;
import dev.marketloop.formula.Expression.Text;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Amounts;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads an {@link Expression}, by one method for each level of precedence. */
final class ExpressionParser {
    static final int LONGEST = 2000;
    static final int DEEPEST = 30;

    /** Each function's number of arguments, where 0 is two or more. */
    private static final Map<String, Integer> FUNCTIONS = new TreeMap<>(
            Map.of("log", 1, "exp", 1, "sqrt", 1, "abs", 1, "floor", 1, "min", 0, "max", 0, "if", 3, "missing", 1));

    private static final List<String> COMPARISONS = List.of("==", "!=", "<", "<=", ">", ">=");
    private static final Map<String, String> SYNONYMS =
            Map.of("&", "and", "&&", "and", "|", "or", "||", "or", "**", "^", "\u2212", "-");
    private static final Pattern TOKEN = Pattern.compile(
            "(?:\\d++\\.?+\\d*+|\\.\\d++)(?:[eE][-+]?+\\d++)?+|[\\p{L}_][\\p{L}\\p{M}\\p{N}_.]*+|'[^']*+'|\"[^\"]*+\"|`[^`]++`|[=!<>]=|&&|\\|\\||\\*\\*|(?s:.)");

    private static final Pattern DATE = Pattern.compile("\\d{4}-(?:\\d\\d?+-\\d\\d?+|0\\d)(?![\\d.])");

    private final Setting setting;
    private final String text;
    private final Set<String> columns = new LinkedHashSet<>();
    /** Empty at the end. */
    private String token = "";

    private int start;
    private int end;
    private int depth;

    ExpressionParser(Setting setting) {
        this.setting = setting;
        text = setting.text();
    }

    Expression parse() {
        if (text.length() > LONGEST) {
            throw setting.refuse("it is over " + LONGEST + " characters long", "Split it into several derived columns");
        }
        advance();
        Node root = or();
        if (!token.isEmpty()) {
            throw unexpected("an operator");
        }
        return new Expression(setting, root, columns);
    }

    private Node or() {
        return chain(this::and, "or");
    }

    private Node and() {
        return chain(this::not, "and");
    }

    private Node not() {
        return take("not") ? call("not", nested(this::not)) : comparison();
    }

    private Node comparison() {
        Node left = sum();
        if (take("not")) {
            expect("in");
            return call("not", among(left));
        }
        if (take("in")) {
            return among(left);
        }
        if (!COMPARISONS.contains(token)) {
            return left;
        }
        Node compared = call(advance(), left, sum());
        if (COMPARISONS.contains(token)) {
            throw refuse("comparisons cannot be chained", "Write a < b and b < c");
        }
        return compared;
    }

    private Node among(Node left) {
        List<Node> arguments = new ArrayList<>(List.of(left));
        boolean round = take("(");
        if (!round) {
            expect("[");
        }
        arguments.addAll(list(round ? ")" : "]"));
        return new Call("in", arguments);
    }

    private Node sum() {
        return chain(this::product, "+", "-");
    }

    private Node product() {
        return chain(this::signed, "*", "/", "%");
    }

    private Node signed() {
        if (token.equals("-") || token.equals("+")) {
            return call(advance(), new Numeral(0), nested(this::signed));
        }
        Node base = atom();
        return take("^") ? call("^", base, nested(this::signed)) : base;
    }

    private Node atom() {
        if (take("(")) {
            Node inner = nested(this::or);
            expect(")");
            return inner;
        }
        if (DATE.matcher(text).region(start, text.length()).lookingAt()) {
            throw refuse(
                    "this date would be read as a subtraction", "Put it in 'quotes', or put spaces around a minus");
        }
        if (!Double.isNaN(Decimals.parse(token))) {
            return new Numeral(Decimals.parse(advance()));
        }
        char first = token.isEmpty() ? ' ' : token.charAt(0);
        if (token.length() > 1 && "'\"`".indexOf(first) >= 0) {
            String inner = token.substring(1, token.length() - 1);
            if (inner.isEmpty()) {
                throw refuse("empty text is a missing value, which equals nothing", "Write missing(COLUMN)");
            }
            advance();
            return first == '`' ? column(inner) : new Text(inner);
        }
        if (!(Character.isLetter(first) || first == '_')
                || List.of("and", "or", "not", "in").contains(token)) {
            throw unexpected("a number, a column or text");
        }
        int at = start;
        String word = advance();
        if (token.equals("(")) {
            return function(word, at);
        }
        return word.equalsIgnoreCase("true") || word.equalsIgnoreCase("false")
                ? new Numeral(Amounts.parse(word))
                : column(word);
    }

    private Node column(String name) {
        if (name.equals(Table.CONSTANT)) {
            return new Numeral(1);
        }
        columns.add(name);
        return new Name(name);
    }

    private Node function(String name, int at) {
        Integer wanted = FUNCTIONS.get(name);
        if (wanted == null) {
            start = at;
            throw refuse("there is no function " + Spelling.quote(name), Spelling.suggest(name, FUNCTIONS.keySet()));
        }
        expect("(");
        List<Node> arguments = list(")");
        if (wanted == 0 ? arguments.size() < 2 : arguments.size() != wanted) {
            start = at;
            throw refuse(
                    name + " is given " + arguments.size() + (arguments.size() == 1 ? " value" : " values"),
                    "Give it " + (wanted == 0 ? "2 or more" : wanted));
        }
        return new Call(name, arguments);
    }

    private List<Node> list(String closer) {
        List<Node> items = new ArrayList<>();
        do {
            items.add(nested(this::or));
        } while (take(","));
        expect(closer);
        return items;
    }

    private Node chain(Supplier<Node> operand, String... operators) {
        Node left = operand.get();
        while (List.of(operators).contains(token)) {
            left = call(advance(), left, operand.get());
        }
        return left;
    }

    private Node nested(Supplier<Node> inner) {
        if (++depth > DEEPEST) {
            throw refuse("it is nested over " + DEEPEST + " deep", "Split it into several derived columns");
        }
        Node node = inner.get();
        depth--;
        return node;
    }

    private static Node call(String name, Node... arguments) {
        return new Call(name, List.of(arguments));
    }

    /** Moves on, and returns the token that it leaves. */
    private String advance() {
        String left = token;
        start = end;
        while (start < text.length()
                && (Character.isWhitespace(text.charAt(start)) || Character.isSpaceChar(text.charAt(start)))) {
            start++;
        }
        Matcher next = TOKEN.matcher(text).region(start, text.length());
        String written = next.lookingAt() ? next.group() : "";
        end = start + written.length();
        token = SYNONYMS.getOrDefault(written, written);
        return left;
    }

    private boolean take(String wanted) {
        boolean there = token.equals(wanted);
        if (there) {
            advance();
        }
        return there;
    }

    private void expect(String wanted) {
        if (!take(wanted)) {
            throw unexpected("'" + wanted + "'");
        }
    }

    private InputException unexpected(String wanted) {
        return refuse(
                "expected " + wanted + ", but " + (token.isEmpty() ? "it ends" : "found " + Spelling.quote(token)),
                switch (token) {
                    case "" -> "Complete it. Inside {...}, a formula with a comma needs \"quotes\" around it";
                    case "=" -> "Write == to compare";
                    case "!" -> "Write not";
                    case "'", "\"", "`" -> "Close the quote";
                    case "\u2018", "\u2019", "\u201c", "\u201d" -> "Type straight quotes, as in 'text'";
                    default -> "Correct it; a column whose name has spaces or signs goes in `backticks`";
                });
    }

    private InputException refuse(String cause, String remedy) {
        return setting.refuse("at character " + (start + 1) + " of " + Spelling.quote(text) + ", " + cause, remedy);
    }
}
