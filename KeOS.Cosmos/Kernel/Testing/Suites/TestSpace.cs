using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Testing;

/// <summary>
/// An address space for a test, whose loads and stores go through the MMU and fault as a program's would.
/// </summary>
internal sealed class TestSpace(MmWithUser mm) : IDisposable
{
    /// <summary>Sixteen pages below a boundary of every level, so that small mappings span several tables.</summary>
    private const ulong Base = (1UL << 39) - (16 * Page.Size);

    public MmStruct Mm => mm.Value;

    public PageTable Table => Mm.Table;

    public IPager Pager => Mm.Pager;

    /// <summary>The address of the page with a number.</summary>
    public static Va At(int page) => new(Base + Pages(page));

    public static ulong Pages(int count) => (ulong)count * Page.Size;

    public static TestSpace Create(string pager = "lazy", bool mapsAhead = false)
    {
        var space = new TestSpace(MmStruct.Create(pager).Value);
        space.Mm.MapsAhead = mapsAhead;
        return space;
    }

    public TestSpace Fork() => new(Mm.Fork().Value);

    /// <summary>Makes a writable mapping the way Linux's calls do.</summary>
    public void Map(int first, int count, IPageSource? file = null, bool isShared = false, VmFlags extra = 0)
    {
        VmFlags flags = Permission.ReadWrite.ToFlags() | (isShared ? VmFlags.Shared | VmFlags.MayShare : 0) | extra;
        Assert.Ok(Mm.Map(new MapRequest(At(first), Pages(count), flags) { File = file }));
    }

    /// <summary>The byte at an address, or null if the load faults.</summary>
    public int? Load(Va address) =>
        Inside(() => UserMemory.Read<byte>(address).TryGet(out byte value) ? value : (int?)null);

    /// <summary>False if the store faults.</summary>
    public bool Store(Va address, int value) => Inside(() => UserMemory.WriteValue(address, (byte)value).IsOk);

    public Pa FrameAt(Va address) => Table.Walk(address).Value.Frame;

    public void Dispose() => mm.Dispose();

    private T Inside<T>(Func<T> access)
    {
        Mm.Activate();
        try
        {
            return access();
        }
        finally
        {
            Machine.Mmu.Activate(null);
        }
    }
}
