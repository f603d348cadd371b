using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos.Tests.Host.Shell;

public sealed class SyntaxTests
{
    [Theory]
    [InlineData("a  b\tc", "a", "b", "c")]
    [InlineData("'a  b' \"c | d\" e\\ f", "a  b", "c | d", "e f")]
    [InlineData("a'b'\"c\"d '' \"\"", "abcd", "", "")]
    [InlineData("$? \"$?\" '$?' \\$? x$?y", "-1", "-1", "$?", "$?", "x-1y")]
    [InlineData("$HOME ${PATH}x $NONE \"$NONE\" $ a$ \"$\"", "/", "/binx", "", "$", "a$", "$")]
    [InlineData("\"a\\\"b\\n\" 'a\\' \"it's\"", "a\"b\\n", "a\\", "it's")]
    [InlineData("~ ~/a '~' \\~b a~", "/", "/a", "~", "~b", "a~")]
    [InlineData("a if fi { } {} ! hi! != '{a,b}' \\( a,b}", "a", "if", "fi", "{", "}", "{}", "!", "hi!", "!=", "{a,b}",
        "(", "a,b}")]
    [InlineData("a#b '#' # c", "a#b", "#")]
    [InlineData("a 2 >f b2>g 'x'>>h '$(y)'", "a", "2", "b2", "x", "$(y)")]
    public void WordsAreCutAndUnquotedAsInSh(string line, params string[] expected)
    {
        Assert.Null(Parser.Parse(line, out List<Chain> chains));
        Assert.Equal(expected, chains[0].Pipelines[0].Commands[0].Words
            .Select(typed => new Word(typed, new Variables { Status = -1 }))
            .Where(word => !word.HasVanished)
            .Select(word => word.Text));
    }

    [Fact]
    public void OperatorsNeedNoSpaces()
    {
        Assert.Null(Parser.Parse("X=1 a<i|b 2>&1 >>o&&c||d&e;", out List<Chain> chains));
        Assert.Equal([(true, "X=1 a<i|b 2>&1 >>o&&c||d"), (false, "e")], chains.Select(c => (c.IsBackground, c.Text)));
        Assert.Equal([true, true, false], chains[0].Pipelines.Select(pipeline => pipeline.RunsAfter(0)));
        Assert.Equal([true, false, true], chains[0].Pipelines.Select(pipeline => pipeline.RunsAfter(1)));
        List<SimpleCommand> stages = chains[0].Pipelines[0].Commands;
        Assert.Equal(["X=1"], stages[0].Assignments);
        Assert.Equal([new(0, "<", "i"), new(2, ">&", "1"), new(1, ">>", "o")], stages.SelectMany(s => s.Redirections));
    }

    [Theory]
    [InlineData("echo 'a", "the quote ' is not closed")]
    [InlineData("a |", "a command is missing at the end")]
    [InlineData("| a", "a command is missing before |")]
    [InlineData("a;;", "a command is missing before ;")]
    [InlineData("a > | b", "> needs a file name after it")]
    [InlineData("a 3> f", "only the descriptors 0, 1 and 2 can be redirected; sh can do more")]
    [InlineData("a << b", "<< is not supported; sh has it")]
    [InlineData("a \"$(b)\"", "command substitution is not supported; sh has it")]
    public void ABadLineSaysWhatIsWrong(string line, string problem) =>
        Assert.Equal(problem, Parser.Parse(line, out _));

    [Theory]
    [InlineData("*.c", "*.c a.c b.c")]
    [InlineData("'*'.?", "*.c")]
    [InlineData(".*", ".hidden")]
    [InlineData("*/", "d/")]
    [InlineData("./d/../d/*", "./d/../d/x.c")]
    [InlineData("*.h", "")]
    [InlineData("[a-b].c", "a.c b.c")]
    [InlineData("[!a*].[c]", "b.c")]
    [InlineData("[a'-'c].c", "a.c")]
    [InlineData("[]a].*c", "a.c")]
    [InlineData("[a.c", "")]
    public void WildcardsMatchNames(string typed, string expected)
    {
        static string[] List(string path) => System.IO.Path.GetFullPath(path, "/").TrimEnd('/') switch
        {
            "" => [".", "..", "b.c", "a.c", "*.c", ".hidden", "d"],
            "/d" => [".", "..", "x.c"],
            _ => [],
        };

        Assert.Equal(expected, string.Join(' ', Wildcards.Expand(new Word(typed, new Variables()).Pattern!, List)));
    }

    [Theory]
    [InlineData("-rf a b", "-r= --recursive= -f=: a b")]
    [InlineData("a --size=3 -n5 -- -r", "--size=3 -n=5: a -r")]
    [InlineData("--size 3 - b", "--size=3: - b")]
    [InlineData("a b -n 1 -n 2", "-n is given twice")]
    [InlineData("a b -e 1 -ff -e2", "-e=1,2 -f=,: a b")]
    [InlineData("a", "missing TO")]
    [InlineData("a b c d", "unexpected argument 'd'")]
    [InlineData("-rx a b", "unknown option -x")]
    [InlineData("a b --size", "--size needs a value")]
    [InlineData("--recursive=1 a b", "--recursive takes no value")]
    public void TheUsageLineIsTheGrammar(string words, string expected) =>
        Assert.Equal(expected, Match("[-r|--recursive] [-f] [-n COUNT] [--size N] [-e X]... FROM TO [MORE]", words));

    [Fact]
    public void AProgramKeepsItsOwnOptions() =>
        Assert.Equal(
            "--abi=linux: ls --abi -l", Match("[--abi keos|linux] PROGRAM [ARGS...]", "--abi linux ls --abi -l"));

    private static string Match(string usage, string words)
    {
        Dictionary<string, List<string>> options = [];
        List<string> operands = [];
        IEnumerable<string> given = options.Select(pair => $"{pair.Key}={string.Join(',', pair.Value)}");
        return new Usage(usage).Match(words.Split(' '), options, operands)
            ?? $"{string.Join(' ', given)}: {string.Join(' ', operands)}";
    }
}
