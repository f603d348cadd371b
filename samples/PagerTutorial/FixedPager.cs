using KeOS.Cosmos.Core;
using KeOS.Cosmos.Memory;

namespace PagerTutorial;

/// <summary>The draft without its mistake: a mapping need not start at the start of its file.</summary>
internal sealed class FixedPager(MmStruct mm) : DraftPager(mm)
{
    protected override ulong IndexInFile(VmAreaRef area, Va page) => area.FileIndexOf(page);
}
