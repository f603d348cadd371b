using System.Text.RegularExpressions;

namespace KeOS.Cosmos.Tests.Boot;

/// <summary>Runs <c>./keos</c> as a user would.</summary>
internal static class Keos
{
    public static TimeSpan Patience { get; } = TimeSpan.FromMinutes(15);

    /// <summary>Both of its output streams, mixed, and its status.</summary>
    public static CommandResult Run(params IEnumerable<string> arguments) =>
        new HostCommand(Workspace.PathOf("keos"), arguments) { TimeLimit = Patience }.TryRun();

    /// <summary>Fails unless each pattern matches, each one after the one before.</summary>
    public static void AssertInOrder(string output, params IEnumerable<string> patterns)
    {
        int position = 0;
        foreach (string pattern in patterns)
        {
            Match match = new Regex(pattern, RegexOptions.Multiline).Match(output, position);
            Assert.True(match.Success, $"/{pattern}/ is not found after character {position} of:\n{output}");
            position = match.Index + match.Length;
        }
    }
}
