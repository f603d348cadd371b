namespace KeOS.Cosmos.Tests.Boot.Shell;

/// <summary>What <c>keos run --exec</c> must not run.</summary>
public sealed class ScriptTests
{
    [Theory]
    [InlineData("no pager 'lru'|no scheduler 'lottery'|no option 'colour'|not 'x'",
        "--pager", "lru", "--option", "scheduler=lottery", "--option", "colour", "--option", "gcstress=x")]
    [InlineData("'if' is not supported", "--exec", "if false; then")]
    public void NothingRunsAfterAMistake(string complaints, params string[] words)
    {
        CommandResult result = Keos.Run(
            ["run", "--no-kvm", "--no-disk", "-c", $"{Stock.Configuration}", .. words, "--exec", "echo ran$?"]);

        Assert.NotEqual(0, result.Status);
        Assert.All(complaints.Split('|'), complaint => Assert.Contains(complaint, result.Output));
        Assert.DoesNotMatch(@"ran\d", result.Output);
    }
}
