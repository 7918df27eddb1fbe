package dev.marketloop.study;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeId;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** Reads YAML, and so JSON, into settings that know their lines. It builds no objects, so a tag can run no code. */
public final class YamlText {
    static final int MOST_BYTES = 1 << 20;
    private static final int MOST_NODES = 200_000;
    private static final int MOST_DEPTH = 30;

    private final IntFunction<String> placeOfLine;
    private int nodes;

    private YamlText(IntFunction<String> placeOfLine) {
        this.placeOfLine = placeOfLine;
    }

    public static Setting parse(String text, String file) {
        return new YamlText(line -> file + ", line " + line).read(text, file, "");
    }

    /** A value that was not in a file, such as a flag's, to stand at {@code path}. */
    public static Setting parseValue(String text, String place, String path) {
        return new YamlText(line -> place).read(text, place, path);
    }

    /** A setting as YAML that reads back the same, without the keys that have no value. */
    public static String write(Setting setting) {
        DumperOptions options = new DumperOptions();
        options.setWidth(120);
        StringWriter text = new StringWriter();
        new Yaml(options).serialize(node(setting), text);
        return text.toString();
    }

    private static Node node(Setting setting) {
        if (!setting.isMap() && !setting.isList()) {
            return setting.given()
                    ? scalar(setting.text())
                    : new ScalarNode(Tag.NULL, "null", null, null, DumperOptions.ScalarStyle.PLAIN);
        }
        boolean brief = !setting.path().isEmpty() && Json.line(setting).length() <= 60;
        DumperOptions.FlowStyle style = brief ? DumperOptions.FlowStyle.FLOW : DumperOptions.FlowStyle.BLOCK;
        if (setting.isList()) {
            return new SequenceNode(
                    Tag.SEQ, setting.items().stream().map(YamlText::node).toList(), style);
        }
        // An estimator's name is a key that may have no value.
        boolean alone = setting.entries().size() == 1;
        return new MappingNode(
                Tag.MAP,
                setting.entries().entrySet().stream()
                        .filter(entry -> alone || entry.getValue().given())
                        .map(entry -> new NodeTuple(scalar(entry.getKey()), node(entry.getValue())))
                        .toList(),
                style);
    }

    private static Node scalar(String text) {
        Tag implied = new org.yaml.snakeyaml.resolver.Resolver().resolve(NodeId.scalar, text, true);
        return new ScalarNode(
                implied.equals(Tag.NULL) || implied.equals(Tag.MERGE) ? Tag.STR : implied,
                text,
                null,
                null,
                DumperOptions.ScalarStyle.PLAIN);
    }

    private Setting read(String text, String place, String path) {
        LoaderOptions options = new LoaderOptions();
        options.setNestingDepthLimit(MOST_DEPTH);
        options.setMergeOnCompose(true);
        try {
            // Text copied from a page or a paper brings spaces that do not break.
            Node root = new Yaml(options).compose(new StringReader(text.replace('\u00a0', ' ')));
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
                    "Indent with spaces and not tabs, put a space after each colon, and close every bracket and quote");
        } catch (YAMLException e) {
            throw new InputException(
                    place,
                    "this cannot be read as YAML: " + Spelling.printable(String.valueOf(e.getMessage())),
                    "Give a plain text file, nested at most " + MOST_DEPTH + " deep");
        }
    }

    private Setting convert(Node node, Setting slot, int depth) {
        // Aliases can make a small file describe a huge or endless tree.
        if (++nodes > MOST_NODES || depth > MOST_DEPTH) {
            throw new InputException(
                    placeOf(node),
                    "the study has over " + MOST_NODES + " values, or is nested over " + MOST_DEPTH + " deep",
                    "Make it smaller");
        }
        if (node instanceof ScalarNode scalar) {
            return scalar.getTag().equals(Tag.NULL) ? slot : slot.as(scalar.getValue());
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
        for (NodeTuple entry : ((MappingNode) node).getValue()) {
            if (!(entry.getKeyNode() instanceof ScalarNode key)) {
                throw new InputException(
                        placeOf(entry.getKeyNode()), "a key must be a single word", "Check the brackets on this line");
            }
            Setting child = Setting.absent(placeOf(key), slot.pathOf(key.getValue()));
            if (entries.put(key.getValue(), convert(entry.getValueNode(), child, depth + 1)) != null) {
                throw child.refuse("this key is given twice", "Keep one");
            }
        }
        return slot.as(entries);
    }

    private String placeOf(Node node) {
        return placeOfLine.apply(node.getStartMark().getLine() + 1);
    }
}
