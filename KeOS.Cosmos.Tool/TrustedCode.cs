namespace KeOS.Cosmos.Tool;

/// <summary>The part of the kernel that may break memory safety, and so has to be trusted.</summary>
internal static class TrustedCode
{
    public static IReadOnlyList<string> Layers { get; } = ["X64", "Runtime"];

    /// <summary>
    /// The types of Core through which safe code reaches memory. .editorconfig lifts the ban for the same.
    /// </summary>
    public static IReadOnlyList<string> CoreTypes { get; } = ["Atomic", "AtomicBool", "DeviceMemory", "PhysicalMemory"];

    /// <summary>The kernel's source files. Hosted, which stands in for a machine in tests, is no part of it.</summary>
    public static IEnumerable<string> KernelFiles() =>
        Workspace.SourcesIn(Workspace.PathOf("KeOS.Cosmos"))
            .Where(file => Path.GetExtension(file) is ".cs" or ".S" or ".inc" && LayerOf(file) != "Hosted");

    public static string LayerOf(string file) =>
        Path.GetRelativePath(Workspace.PathOf("KeOS.Cosmos"), file).Split('/') switch
        {
            ["Modules", string module, ..] => $"Modules/{module}",
            string[] names => names[0],
        };

    public static bool Contains(string file) =>
        Layers.Contains(LayerOf(file))
        || (LayerOf(file) == "Core" && CoreTypes.Contains(Path.GetFileNameWithoutExtension(file)));

    /// <summary>The lines that are neither blank nor only a comment.</summary>
    public static IEnumerable<string> CodeLines(string file)
    {
        string comment = Path.GetExtension(file) == ".cs" ? "//" : "#";
        return File.ReadLines(file)
            .Select(line => line.Trim())
            .Where(line => line.Length > 0 && !line.StartsWith(comment, StringComparison.Ordinal));
    }
}
