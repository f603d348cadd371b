using System.Reflection;

namespace KeOS.Cosmos.Tests.Host.Core;

public sealed class PublicTypeTests
{
    private const string Primitives = """
        AtomicBool RwLock`1 LeaseRwLock SpinLock`1 Mutex`1 ConditionVariable Semaphore Channel`1 Rflags ARef`1 Owned`1
        IOwnable Page PageRef PageTable IPager EagerPager LazyPager MmStruct Mm MmWithUser MmapReadGuard VmAreaRef
        VmFlags CurrentTask PidNamespace File FileStruct DeferredFdCloser RunningTransaction Inode TrackedInode
        TrackedInodeWriteGuard FileBlockNumber LogicalBlockAddress
        """;

    private static readonly string[] s_releasedNamespaces = ["", ".Core", ".Memory", ".Tasks", ".Shell", ".Testing"];

    [Fact]
    public void EveryTypeThatComesFromKeOSOrLinuxIsPublic() => Assert.Empty(
        Primitives.Split([' ', '\n']).Except(TypesOf("KeOS.Cosmos.").Select(type => type.Name)));

    /// <summary>A released kernel may import both namespaces, and would no longer compile.</summary>
    [Fact]
    public void NoNewTypeInAReleasedNamespaceHasTheNameOfOneInTheClassLibrary()
    {
        IEnumerable<string> ours = TypesOf("KeOS.Cosmos.")
            .Where(type => s_releasedNamespaces.Any(suffix => type.Namespace == $"KeOS.Cosmos{suffix}"))
            .Select(type => type.Name);

        // These were released with their twins.
        Assert.Empty(ours.Intersect(TypesOf("System.").Select(type => type.Name)).Except(["Semaphore", "Channel`1"]));
    }

    private static IEnumerable<Type> TypesOf(string prefix) =>
        ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(':')
            .Select(path => System.IO.Path.GetFileNameWithoutExtension(path))
            .Where(name => name.StartsWith(prefix, StringComparison.Ordinal))
            .Where(name => !name.Contains(".Tests") && !name.Contains(".Tool") && !name.Contains(".Generators"))
            .SelectMany(name => Assembly.Load(name).GetExportedTypes())
            .Where(type => !type.IsNested);
}
