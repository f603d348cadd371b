namespace KeOS.Cosmos.Tests.Boot;

/// <summary>The host's own tools, as independent judges of an image.</summary>
internal static class E2fsprogs
{
    /// <summary>Fails if <c>e2fsck -fn</c> would change anything.</summary>
    public static void AssertClean(string image)
    {
        // Some findings, such as wrong free counts, leave the status zero, but each one asks a question.
        CommandResult check = new HostCommand("e2fsck", "-fn", "-E", "no_optimize_extents", image).TryRun();
        Assert.True(check.Status == 0 && !check.Output.Contains("? no", StringComparison.Ordinal), check.Output);
    }

    /// <summary>A file's bytes, as debugfs reads them.</summary>
    public static byte[] ReadFile(string image, string path)
    {
        using var scratch = new Scratch();
        string said =
            new HostCommand("debugfs", "-R", $"dump \"{path}\" copy", image) { Directory = scratch.Root }.Run();
        Assert.True(File.Exists(scratch["copy"]), said);
        return File.ReadAllBytes(scratch["copy"]);
    }
}
