namespace KeOS.Cosmos.Testing;

/// <summary>The tests that were compiled into this kernel.</summary>
public static class TestCatalog
{
    private static Func<TestMethod[]>[]? s_sources;

    /// <summary>Adds an assembly's tests. Code that the build generates calls this before the kernel starts.</summary>
    public static void Add(Func<TestMethod[]> source) => s_sources = [.. s_sources ?? [], source];

    /// <summary>Every test, in the order of the source.</summary>
    public static IEnumerable<TestCase> All() =>
        (s_sources ?? []).SelectMany(source => source()).SelectMany(method => method.Expand());
}
