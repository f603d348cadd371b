using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos;

/// <summary>The lines that describe an address space. No lock is held between two of them.</summary>
internal static class AddressSpaceReport
{
    private const int KiB = 1024;

    // A list of flags leaves out what the letters show, and what nearly every area has.
    private const VmFlags Usual = VmFlags.Access | VmFlags.MayAccess | VmFlags.Shared | VmFlags.MayShare;

    public static IEnumerable<string> Areas(MmStruct mm)
    {
        AreaInfo[] areas = mm.ListAreas();
        yield return $"{"START",-13}{"END",-13}{"MODE",-5}{"KiB",10}{"RESIDENT",10}  WHAT";
        foreach (AreaInfo area in areas)
        {
            int resident = mm.Table.CountResident(area.Start, area.End) * (Page.Size / KiB);
            yield return $"{area.Start.Value:x12} {area.End.Value:x12} {area.Mode} {(area.End - area.Start) / KiB,10}" +
                $"{resident,10}  {Describe(area)}";
        }

        yield return $"{areas.Length} areas, {mm.Table.ResidentCount} pages, {mm.Table.TableCount} page tables";
    }

    public static IEnumerable<string> Walk(MmStruct mm, Va address)
    {
        string[] levelNames = ["PT", "PD", "PDPT", "PML4"];
        PageTableEntry[] path = mm.Table.Trace(address);
        yield return $"CR3        {mm.Table.Root.TopLevelTable}";
        for (int step = 0, level = TableTree.TopLevel; step < path.Length; step++, level--)
            yield return $"{levelNames[level],-4} [{TableTree.IndexAt(level, address),3}] {path[step]}";

        AreaInfo area = Array.Find(mm.ListAreas(), area => area.Start <= address && address < area.End);
        yield return !path[^1].IsEmpty ? $"{address} is at physical {path[^1].Frame + (ulong)address.PageOffset}"
            : area != default ? $"{address} is not resident; its area is {area.Mode} {Describe(area)}"
            : $"{address} is in no area";
    }

    private static string Describe(AreaInfo area)
    {
        string what = area.Label?.ToString() ?? (area.Inode != 0 ? $"inode {area.Inode}" : "anonymous");
        VmFlags unusual = area.Flags & ~Usual;
        return what + (area.Offset != 0 ? $" +0x{area.Offset:x}" : "") + (unusual != 0 ? $" ({unusual})" : "");
    }
}
