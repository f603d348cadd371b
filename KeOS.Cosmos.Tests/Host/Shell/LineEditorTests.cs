using CsCheck;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos.Tests.Host.Shell;

public sealed class LineEditorTests
{
    private const string Left = "\e[D";
    private const string Up = "\e[A";
    private const string Down = "\e[B";

    private readonly ScriptedTerminal _terminal = new();

    [Theory]
    [InlineData("a\rb\nc\r\nd\n\r", "a", "b", "c", "d", "")]
    [InlineData("héé\x7f漢😀\b!\r", "hé漢!")]
    [InlineData($"ac{Left}b\e[Hx\e[3~\e[Fy\r", "xbcy")]
    [InlineData("one two  \u0017six\u0001\u0006\u000b!\rab\u0002\u0015\r", "o!", "b")]
    [InlineData($"a\rb\rb\r \r{Up}{Up}{Up}1\rc{Up}{Down}{Down}d\r", "a", "b", "b", " ", "a1", "cd")]
    [InlineData("a\e[15~\e[200~b\e\r", "ab")]
    [InlineData("ec\tn\tx\r", "echo notes x")]
    [InlineData("cat d\t\t| ec\t\r", "cat dir/a\\ b | echo ")]
    [InlineData("cat 'dir/a\t\r", "cat 'dir/a b' ")]
    [InlineData("c\ta\t>n\t\r", "cat >notes ")]
    public void KeysGiveLines(string keys, params string[] lines) => Assert.Equal(lines, ReadAll(_terminal, keys));

    [Fact]
    public void PlainTypingIsEchoedAsItIsHoweverLong()
    {
        string line = new('é', 100);
        ReadAll(_terminal, line + "\r");
        Assert.Equal($"> {line}\n", _terminal.Output.ToString());
    }

    [Fact]
    public void BytesThatAreNotUtf8AreDroppedAlone()
    {
        Array.ForEach<byte>([0xFF, (byte)'a', 0xE6, 0xBC, (byte)'b', 0xC3], _terminal.Keys.Enqueue);
        Assert.Equal(["ab"], ReadAll(_terminal, "\r"));
    }

    [Fact]
    public void APastedTabStaysATab()
    {
        _terminal.IsPasting = true;
        Assert.Equal(["echo 'n\tb' \tc", "cat notes "], ReadAll(_terminal, "echo 'n\tb' \tc\rcat n\t\r"));
    }

    [Fact]
    public void AnAmbiguousTabListsTheChoices()
    {
        ReadAll(_terminal, "c\t\r");
        Assert.Equal("> c|cat  cd|> c", _terminal.Screen.Text);
    }

    [Fact]
    public void ACancelledOrOverlongLineIsNotReturned() =>
        Assert.Equal(
            ["Interrupted", "ArgumentListTooLong", "b"],
            ReadAll(_terminal, $"a\u0003{new string('x', LineEditor.LongestLine + 1)}\rb\r"));

    [Fact]
    public void TheFinishedLineIsOnTheScreenWhateverItsWidth()
    {
        string[] all = ["a", "bcdefg", "h", Left, "\e[C", "\e[H", "\e[F", "\b", "\e[3~", "\u000b"];
        Gen<string> key = Gen.Int[0, all.Length - 1].Select(index => all[index]);
        Gen.Select(key.Array[0, 25], Gen.Int[20, 30]).Sample((keys, width) =>
        {
            var terminal = new ScriptedTerminal(width);
            string line = ReadAll(terminal, string.Concat(keys) + "\r")[0];
            Assert.EndsWith($"> {line}".TrimEnd(), terminal.Screen.Text.Replace("|", ""));
        }, iter: 1000, threads: 1);
    }

    private static List<string> ReadAll(ScriptedTerminal terminal, string keys)
    {
        var completer = new Completer(
            () => ["echo", "cat", "cd"],
            path => path switch { "." => ["notes", "dir/", ".hidden"], "dir/." => ["a b"], _ => [] });
        var editor = new LineEditor(terminal, new History(), text => completer.Complete(text, new Variables()));
        terminal.Type(keys);
        List<string> lines = [];
        while (terminal.Keys.Count > 0)
            lines.Add(editor.ReadLine("> ").Fails(out string? line, out KernelError error) ? $"{error}" : line);
        return lines;
    }
}
