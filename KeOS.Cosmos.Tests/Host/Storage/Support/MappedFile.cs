using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Host.Memory;
using KeOS.Cosmos.Tests.Storage;
using TestSpace = KeOS.Cosmos.Testing.TestSpace;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>A shared mapping of a file's first pages, in an address space of its own over the simulated MMU.</summary>
internal sealed class MappedFile : IDisposable
{
    private readonly SimulatedMmu _mmu = new();
    private readonly TestSpace _space = TestSpace.Create(mapsAhead: true);

    public MappedFile(Tree tree, string path, int pages)
    {
        using ARef<Vnode> file = tree.Open(path);
        _space.Map(0, pages, file.Value.Pages, isShared: true);
    }

    /// <summary>Null where a program would get SIGBUS.</summary>
    public int? Load(int offset) => _space.Load(TestSpace.At(0) + (ulong)offset);

    /// <summary>False where a program would get SIGBUS.</summary>
    public bool Store(int offset, int value) => _space.Store(TestSpace.At(0) + (ulong)offset, value);

    public void Dispose()
    {
        _space.Dispose();
        _mmu.Dispose();
    }
}
