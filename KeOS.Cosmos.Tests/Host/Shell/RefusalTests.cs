using CsCheck;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos.Tests.Host.Shell;

/// <summary>What sh reads differently is refused whole, and its lines are kept together up to sh's own end.</summary>
public sealed class RefusalTests
{
    [Theory]
    [InlineData("if a; then\nif b\nthen echo fi; fi\nrm x\nfi", "'if'")]
    [InlineData("a && for i in done b\ndo\nrm x # done\ndone", "'for'")]
    [InlineData("a | while b; do\n'done'\ndone > f", "'while'")]
    [InlineData("until a; do { b\n}; done", "'until'")]
    [InlineData("case a in\ndone) rm x;;\n(b) (c\n);;\nesac", "'case'")]
    [InlineData("f()\n\n{\nrm x\n}", "a function")]
    [InlineData("f ()\nrm x", "a function")]
    [InlineData("function f\n{\nrm x\n}", "'function'")]
    [InlineData("function f() {\nrm x\n}", "'function'")]
    [InlineData("(cd a\nrm x)", "a subshell")]
    [InlineData("a || {\nrm x; }", "'{'")]
    [InlineData("[[ a &&\nb ]]", "'[['")]
    [InlineData("! a", "'!'")]
    [InlineData("a; then b", "'then'")]
    [InlineData("i\\\nf a; then\nb; fi", "'if'")]
    [InlineData("cat <<'A B' <<-C\nit's\n\tA B\nC\nA B\nrm x\n\tC", "<<")]
    [InlineData("cat <<''\nrm x\n", "<<")]
    [InlineData("a $(b \")\"\ncase c in d) e;; esac\nrm x)", "command substitution")]
    [InlineData("a \"$(cat <<E\n)\"\nE\n)\"", "command substitution")]
    [InlineData("a `b\nrm x`", "command substitution")]
    [InlineData("a $((1 << 2))", "arithmetic")]
    [InlineData("((a << 2))", "arithmetic")]
    [InlineData("a ${b:-c;\nrm x}", "${ }")]
    [InlineData("a \"${#b}\"", "${ }")]
    [InlineData("a $1", "$1")]
    [InlineData("a \"$@\"", "$@")]
    [InlineData("a $$", "$$")]
    [InlineData("a $'\\'\nrm x'", "$'")]
    [InlineData("a b{c,d}", "brace expansion")]
    [InlineData("a {1..3}", "brace expansion")]
    [InlineData("a ~root/b", "~ before a name")]
    [InlineData("A=~+ a", "~ before a name")]
    [InlineData("a !$", "history expansion")]
    [InlineData("a !(b)", "( inside")]
    [InlineData("A=(b\nrm x)", "( inside")]
    [InlineData("A+=b", "+=")]
    [InlineData("a [[:digit:]]", "character class")]
    [InlineData("a &> b", "&>")]
    [InlineData("a &>> b", "&>>")]
    [InlineData("a >| b", ">|")]
    [InlineData("a <> b", "<>")]
    [InlineData("a <&0", "<&")]
    [InlineData("a <<< b", "<<<")]
    [InlineData("a |& b", "|&")]
    [InlineData("a <(b)", "process substitution")]
    [InlineData("rm a 10>b", "descriptors")]
    [InlineData("A=1 \\exec b", "'exec'")]
    [InlineData(". ./settings", "'.'")]
    public void TheWholeConstructIsRefusedByName(string text, string name) =>
        Assert.Contains(name, Parser.Parse(ReadToItsEnd(text), out _));

    [Theory]
    [InlineData("a 'b\\\n\nc'", "a|b\\\n\nc")]
    [InlineData("a \"b\\\nc\" d\\\ne \\\n f", "a|bc|de|f")]
    [InlineData("a && # it's\n\nb |\nc # \\", "a|b|c")]
    public void ALineContinuesAsInSh(string text, string words)
    {
        Assert.Null(Parser.Parse(ReadToItsEnd(text), out List<Chain> chains));
        Assert.Equal(words, string.Join('|', Assert.Single(chains).Pipelines
            .SelectMany(pipeline => pipeline.Commands).SelectMany(command => command.Words).Select(Word.Unquote)));
    }

    [Fact]
    public void AKernelsOwnCommandMayHaveAKeywordsName()
    {
        var entry = new Entry(name => name == "select");
        entry.Add("select a");
        Assert.False(entry.IsUnfinished);
        Assert.Null(Parser.Parse(entry.Text, out _, name => name == "select"));
    }

    [Fact]
    public void NothingUnfinishedIsEverAccepted()
    {
        string[] pieces =
        [
            "a", " ", "\n", "'", "\"", "`", "\\", "$", "(", ")", "{", "}", "<", ">", "|", "&", ";", "#", "~", "=", "[",
            "1", "if ", "fi ", "function ", "time ", "!", string.Concat(Enumerable.Repeat("\"$(${", 20)),
        ];
        Gen.Int[0, pieces.Length - 1].Array[0, 8].Sample(picks =>
        {
            var entry = new Entry(_ => false);
            Array.ForEach(string.Concat(picks.Select(pick => pieces[pick])).Split('\n'), entry.Add);
            Assert.False(Parser.Parse(entry.Text, out _) is null && entry.IsUnfinished, entry.Text);
        }, iter: 50_000, threads: 1);
    }

    private static string ReadToItsEnd(string text)
    {
        var lines = new Queue<string>([.. text.Split('\n'), "next"]);
        Result<Entry> entry = new EntryReader(_ => lines.Dequeue(), _ => false, _ => { }).Read(mayContinue: true);
        Assert.Equal(["next"], lines);
        return entry.Value.Text;
    }
}
