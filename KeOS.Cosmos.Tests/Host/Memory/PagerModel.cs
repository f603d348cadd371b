using KeOS.Cosmos.Memory;
using static KeOS.Cosmos.Testing.TestSpace;
using PatternFile = KeOS.Cosmos.Testing.PatternFile;
using TestSpace = KeOS.Cosmos.Testing.TestSpace;

namespace KeOS.Cosmos.Tests.Host.Memory;

/// <summary>
/// A family of address spaces beside what they should hold: one permission and one byte for each page.
/// </summary>
internal sealed class PagerModel(string pager, bool mapsAhead) : IDisposable
{
    public const int PageCount = 40;

    private const int MaxSpaces = 4;

    // Nobody stores to the first file, because whether a private mapping sees that is up to the pager.
    private readonly PatternFile _privateFile = new(Pages(PageCount));
    private readonly PatternFile _sharedFile = new(Pages(PageCount));
    private readonly Cell[] _sharedCells = [.. Enumerable.Range(0, PageCount).Select(index => new Cell(Letter(index)))];
    private readonly List<(TestSpace Real, Slot?[] Slots)> _spaces = [(Create(pager, mapsAhead), new Slot?[PageCount])];

    public enum Kind
    {
        MapAnonymous, MapSharedAnonymous, MapFile, MapSharedFile,
        Unmap, Protect, Store, Load, Zap, Move, Fork, Exit, Evict,
    }

    public void Apply(Step step)
    {
        (TestSpace real, Slot?[] slots) = _spaces[step.Space % _spaces.Count];
        int[] pages = [.. Enumerable.Range(step.First, Math.Min(step.Count, PageCount - step.First))];
        (Va start, Va end) = (At(pages[0]), At(pages[^1] + 1));
        switch (step.Kind)
        {
            case <= Kind.MapSharedFile:
                Map(real, slots, pages, step);
                break;
            case Kind.Unmap:
                real.Mm.Unmap(start, end).Expect();
                Array.Clear(slots, pages[0], pages.Length);
                break;
            case Kind.Protect:
                Assert.Equal(
                    pages.All(page => slots[page] is not null), real.Mm.Protect(start, end, step.Permission).IsOk);
                foreach (int page in pages.TakeWhile(page => slots[page] is not null))
                    slots[page] = slots[page]! with { Permission = step.Permission };
                break;
            case Kind.Store:
                Array.ForEach(pages, page => Store(real, slots[page], page, step.Value + page));
                break;
            case Kind.Load:
                Array.ForEach(pages, page => Assert.Equal(slots[page]?.Visible, real.Load(At(page))));
                break;
            case Kind.Zap:
                real.Mm.ForEachPart(start, end, Zap);
                foreach (Slot slot in pages.Select(page => slots[page]).OfType<Slot>().Where(slot => !slot.IsShared))
                    slot.Cell.Value = slot.Initial;
                break;
            case Kind.Move:
                Move(real, slots, pages, step.Value % (PageCount - pages.Length + 1));
                break;
            case Kind.Fork when _spaces.Count < MaxSpaces:
                _spaces.Add(
                    (real.Fork(), [.. slots.Select(
                        slot => slot is { IsShared: false } ? slot with { Cell = new(slot.Cell.Value) } : slot)]));
                break;
            case Kind.Exit when _spaces.Count > 1:
                _spaces.Remove((real, slots));
                real.Dispose();
                break;
            case Kind.Evict:
                _sharedFile.Sync(0, (ulong)step.First).Expect();
                _sharedFile.Evict();
                _privateFile.Evict();
                break;
        }
    }

    public void CheckEverything()
    {
        foreach ((TestSpace real, Slot?[] slots) in _spaces)
        {
            Assert.Equal(slots.Select(slot => slot?.Visible), slots.Select((_, page) => real.Load(At(page))));
            Assert.Equal(Pages(slots.Count(slot => slot is not null)), real.Mm.Areas.TotalSize);
            Assert.Equal(real.Table.CountResident(default, Va.UserEnd), real.Table.ResidentCount);
        }

        _sharedFile.Sync(0, PageCount).Expect();
        Assert.Equal(
            _sharedCells.Select(cell => cell.Value),
            _sharedCells.Select((_, index) => _sharedFile.OnDisk((ulong)index)[0]));
    }

    public void Dispose()
    {
        _spaces.ForEach(space => space.Real.Dispose());
        _privateFile.Dispose();
        _sharedFile.Dispose();
        Assert.Equal(0, _privateFile.Users + _sharedFile.Users);
    }

    private static byte Letter(int index) => PatternFile.LetterOf((ulong)index);

    private static Result Zap(VmArea area, Va start, Va end)
    {
        new VmAreaRef(area).ZapPageRange(start, end - start);
        return Result.Ok;
    }

    private static void Store(TestSpace real, Slot? slot, int page, int value)
    {
        bool isAllowed = slot?.Permission == Permission.ReadWrite;
        Assert.Equal(isAllowed, real.Store(At(page), value));
        if (isAllowed)
            slot!.Cell.Value = (byte)value;
    }

    private static void Move(TestSpace real, Slot?[] slots, int[] pages, int to)
    {
        if (Math.Abs(to - pages[0]) < pages.Length)
            return;

        // Only a part of one area can move, and the model does not know where areas end.
        bool isOneArea = real.Mm.ListAreas().Any(area => area.Start <= At(pages[0]) && At(pages[^1]) < area.End);
        ulong size = Pages(pages.Length);
        Assert.Equal(
            isOneArea, real.Mm.Remap(At(pages[0]), size, size, RemapMode.MayMove | RemapMode.Fixed, At(to)).IsOk);
        if (!isOneArea)
            return;
        Array.Copy(slots, pages[0], slots, to, pages.Length);
        Array.Clear(slots, pages[0], pages.Length);
    }

    private void Map(TestSpace real, Slot?[] slots, int[] pages, Step step)
    {
        bool isShared = step.Kind is Kind.MapSharedAnonymous or Kind.MapSharedFile;
        PatternFile? file = step.Kind switch
        {
            Kind.MapFile =>
            _privateFile,
            Kind.MapSharedFile => _sharedFile,
            _ => null
        };

        // Half of the offsets equal the page's number, so that neighbours often merge.
        int index = step.Value % 2 == 0 ? pages[0] : step.Value % (PageCount - pages.Length + 1);
        VmFlags flags = step.Permission.ToFlags() | (isShared ? VmFlags.Shared | VmFlags.MayShare : 0);
        var request = new MapRequest(At(pages[0]), Pages(pages.Length), flags) { File = file, Offset = Pages(index) };
        Assert.Equal(request.Address, real.Mm.Map(request with { Placement = Placement.Replace }).Value);
        foreach (int page in pages)
        {
            byte initial = file is null ? (byte)0 : Letter(index);
            slots[page] =
                new Slot(step.Permission, file == _sharedFile ? _sharedCells[index] : new(initial), isShared, initial);
            index++;
        }
    }

    public sealed record Step(Kind Kind, int Space, int First, int Count, Permission Permission, int Value);

    private sealed record Slot(Permission Permission, Cell Cell, bool IsShared, byte Initial)
    {
        public int? Visible => Permission == Permission.None ? null : Cell.Value;
    }

    private sealed class Cell(byte value)
    {
        public byte Value { get; set; } = value;
    }
}
