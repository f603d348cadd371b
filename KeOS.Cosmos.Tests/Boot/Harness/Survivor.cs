using System.Text.RegularExpressions;

namespace KeOS.Cosmos.Tests.Boot;

/// <summary>A program that writes until the power goes, and can check afterwards what fsync had confirmed.</summary>
internal static partial class Survivor
{
    /// <summary>Puts the program and its empty directory into a tree that will become /data.</summary>
    public static void AddTo(string tree)
    {
        Directory.CreateDirectory(Path.Combine(tree, "work"));
        string source = Workspace.PathOf("userprogs", "disk", "survivor.c");
        new HostCommand("musl-gcc", "-static", "-O1", "-o", Path.Combine(tree, "survivor"), source).Run();
    }

    /// <summary>
    /// Returns the last round that the writer reported. It is somewhere in a later one when the power goes.
    /// </summary>
    public static long WriteAndCut(VirtualMachine machine, int rounds)
    {
        machine.Enter("/data/survivor write /data/work");
        machine.Serial.Expect($"confirmed {rounds}\n");
        machine.Kill();
        return long.Parse(Confirmation().Matches(machine.Serial.Transcript)[^1].Groups[1].Value, null);
    }

    [GeneratedRegex(@"confirmed (\d+)\r?\n")]
    private static partial Regex Confirmation();
}
