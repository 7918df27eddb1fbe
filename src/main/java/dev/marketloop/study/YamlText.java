package dev.marketloop.study;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Value;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** Reads YAML, and so JSON, into settings that know their lines. It builds no objects, so a tag can run no code. */
public final class YamlText {
    static final int MOST_BYTES = 1 << 20;
    static final String BACKSLASH =
            "Inside \"double quotes\" a backslash starts an escape, so write a path with / or in 'single quotes'";
    /** YAML could not read a longer key back from the log's JSON, where a letter may take 6 characters. */
    private static final int LONGEST_KEY = 1000;

    /** A word processor's quotes, which YAML takes for letters. */
    static final Pattern CURLY =
            Pattern.compile("[\u2018\u201c\u201e][^\u2018\u2019\u201c\u201d]*+[\u2019\u201c\u201d]");

    private final int[] letters;
    private final IntFunction<String> placeOfLine;
    private final TreeLimit limit = new TreeLimit();

    private YamlText(String text, IntFunction<String> placeOfLine) {
        // Text copied from a web page or a paper may hold non-breaking spaces.
        letters = text.replace('\u00a0', ' ').codePoints().toArray();
        this.placeOfLine = placeOfLine;
    }

    public static Setting parse(String text, String file) {
        return new YamlText(text, line -> file + ", line " + line).read(file, "");
    }

    /** A value that was not in a file, such as a flag's, to stand at {@code path}. */
    public static Setting parseValue(String text, String place, String path) {
        // To YAML a lone dash is a list with an empty item. On a command line it is standard input.
        return new YamlText(text.equals("-") ? "'-'" : text, line -> place).read(place, path);
    }

    private Setting read(String place, String path) {
        LoaderOptions options = new LoaderOptions();
        options.setNestingDepthLimit(TreeLimit.MOST_DEPTH);

        try {
            Node root = new Yaml(options).compose(new StringReader(new String(letters, 0, letters.length)));
            Setting top = Setting.absent(place, path);
            return root == null ? top : convert(root, top, 0);
        } catch (MarkedYAMLException e) {
            Mark mark = e.getProblemMark() != null ? e.getProblemMark() : e.getContextMark();
            String opened = e.getContextMark() == null || e.getContext() == null
                    ? ""
                    : ", " + e.getContext() + " from line "
                            + (e.getContextMark().getLine() + 1);
            throw new InputException(
                    mark == null ? place : placeOfLine.apply(mark.getLine() + 1),
                    "this is not valid YAML: " + Spelling.printable(e.getProblem() + opened),
                    String.valueOf(e.getProblem()).contains("escape")
                            ? BACKSLASH
                            : "Indent with spaces and not tabs, put a space after each colon, and close every bracket"
                                    + " and quote");
        } catch (NumberFormatException e) {
            throw new InputException(place, "this is not valid YAML: an escape names no character", BACKSLASH);
        } catch (YAMLException e) {
            throw new InputException(
                    place,
                    "this cannot be read as YAML: " + Spelling.printable(String.valueOf(e.getMessage())),
                    "Give a plain text file, nested at most " + TreeLimit.MOST_DEPTH + " deep");
        }
    }

    private Setting convert(Node node, Setting slot, int depth) {
        limit.count(Setting.absent(placeOf(node), ""), depth);
        if (node instanceof ScalarNode scalar) {
            if (hasOwnTag(scalar)) {
                throw slot.refuse(
                        "YAML takes a leading ! for a tag, and drops it",
                        "Write 'not' in a formula, and put quotes around other text");
            }
            return scalar.getTag().equals(Tag.NULL) ? slot : slot.as(text(scalar));
        }
        if (node instanceof SequenceNode sequence) {
            List<Setting> items = new ArrayList<>();
            for (Node item : sequence.getValue()) {
                items.add(convert(
                        item, Setting.absent(placeOf(item), slot.pathOf(Integer.toString(items.size()))), depth + 1));
            }
            return slot.as(items);
        }
        Map<String, Setting> entries = new LinkedHashMap<>();
        List<Node> merged = new ArrayList<>();
        for (NodeTuple entry : ((MappingNode) node).getValue()) {
            if (!(entry.getKeyNode() instanceof ScalarNode key)) {
                throw new InputException(
                        placeOf(entry.getKeyNode()), "a key must be a single word", "Check the brackets on this line");
            }
            if (key.getTag().equals(Tag.MERGE)) {
                merged.addAll(
                        entry.getValueNode() instanceof SequenceNode maps
                                ? maps.getValue()
                                : List.of(entry.getValueNode()));
                continue;
            }
            if (key.getValue().length() > LONGEST_KEY / 6
                    && Json.line(new Value.Text(key.getValue())).length() > LONGEST_KEY) {
                throw new InputException(
                        placeOf(key), "the key " + Spelling.quote(key.getValue()) + " is too long", "Shorten it");
            }
            Setting child = Setting.absent(placeOf(key), slot.pathOf(text(key)));
            if (entries.put(text(key), convert(entry.getValueNode(), child, depth + 1)) != null) {
                throw child.refuse("this key is given twice", "Keep one");
            }
        }
        // SnakeYAML's own merging never ends on a map that merges itself.
        for (Node other : merged) {
            convert(other, slot, depth + 1).entries().forEach(entries::putIfAbsent);
        }
        return slot.as(entries);
    }

    private String placeOf(Node node) {
        return placeOfLine.apply(node.getStartMark().getLine() + 1);
    }

    private static String text(ScalarNode scalar) {
        String text = scalar.getValue();
        return scalar.isPlain() && CURLY.matcher(text).matches() ? text.substring(1, text.length() - 1) : text;
    }

    /** Whether it follows a single !, of which the node keeps no trace. YAML's own tags have two. */
    private boolean hasOwnTag(ScalarNode scalar) {
        int at = scalar.getStartMark().getIndex();
        return at + 1 < letters.length && letters[at] == '!' && letters[at + 1] != '!';
    }
}
