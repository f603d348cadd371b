using KeOS.Cosmos.Tests.Boot;
using Xunit.Sdk;
using Xunit.v3;

[assembly: TestCollectionOrderer(typeof(LongestFirst))]

namespace KeOS.Cosmos.Tests.Boot;

/// <summary>The classes that build kernels start first, so that none is left running alone at the end.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] s_longest =
        ["ReadmeTests", "PackageTests", "ExtensionTests", "EverydayTests", "DesktopTests"];

    public IReadOnlyCollection<T> OrderTestCollections<T>(IReadOnlyCollection<T> testCollections)
        where T : ITestCollection =>
    [
        .. testCollections.OrderBy(collection => (uint)Array.FindIndex(
            s_longest, name => collection.TestCollectionDisplayName.Contains(name, StringComparison.Ordinal))),
    ];
}
