using System.Runtime;
using System.Runtime.CompilerServices;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Shows the class library the tables that the compiler made. The kernel is the only module there is.
/// </summary>
internal static unsafe class ModulePlugs
{
    private const int SectionCountOffset = 12;
    private const int FirstSectionOffset = 16;
    private const int FirstBlobId = 300;
    private const int HasEnd = 1;

    private static TypeManager s_manager;

    [RuntimeExport("RhpRegisterOsModule")]
    private static nint RegisterModule(nint module) => module;

    [RuntimeExport("RhGetOSModuleFromPointer")]
    private static ulong ModuleOf(ulong address) =>
        address >= KernelImage.Layout->Start ? KernelImage.Layout->Start : 0;

    [RuntimeExport("RhGetModuleFileName")]
    private static int ModuleName(nint module, byte** name)
    {
        ReadOnlySpan<byte> literal = "/boot/keos.elf"u8;
        fixed (byte* start = literal)
            *name = start;
        return literal.Length;
    }

    [RuntimeExport("RhpCreateTypeManager")]
    private static void* CreateTypeManager(nint module, byte* header, nint functions, int functionCount)
    {
        s_manager = new TypeManager { Module = module, Header = header };
        return Unsafe.AsPointer(ref s_manager);
    }

    [RuntimeExport("RhpGetModuleSection")]
    private static byte* FindSection(TypeManager** manager, int id, int* length)
    {
        byte* header = (*manager)->Header;
        foreach (Section section in new ReadOnlySpan<Section>(
            header + FirstSectionOffset, *(ushort*)(header + SectionCountOffset)))
        {
            if (section.Id != id)
                continue;
            *length = (section.Flags & HasEnd) != 0 ? (int)(section.End - section.Start) : sizeof(nint);
            return section.Start;
        }

        *length = 0;
        return null;
    }

    [RuntimeExport("RhFindBlob")]
    private static bool FindBlob(TypeManager** manager, int id, byte** start, int* length) =>
        (*start = FindSection(manager, FirstBlobId + id, length)) is not null;

    [RuntimeExport("RhpGetClasslibFunctionFromEEType")]
    private static nint FunctionForType(nint type, int id) => ((nint*)KernelImage.Layout->ClasslibFunctions)[id];

    [RuntimeExport("RhpGetClasslibFunctionFromCodeAddress")]
    private static nint FunctionForCode(nint address, int id) => FunctionForType(0, id);

    [RuntimeExport("RhFindMethodStartAddress")]
    private static ulong MethodStart(ulong address) =>
        FrameDescription.TryFind(address, out FrameDescription found) ? found.Start : 0;

    /// <summary>The size of the words before a method table, for the type loader, which copies them.</summary>
    [RuntimeExport("RhGetGCDescSize")]
    private static int LayoutSize(MethodTable* type)
    {
        int count = type->HasPointers ? (int)((nint*)type)[-1] : 0;
        return sizeof(nint) * (count > 0 ? 1 + (2 * count) : count < 0 ? 2 - count : 0);
    }

    /// <summary>There are no runtime settings.</summary>
    [RuntimeExport("RhGetKnobValues")]
    private static int Settings(nint* keys, nint* values) => (int)(*keys = *values = 0);

    private struct TypeManager
    {
        public nint Module;
        public byte* Header;
    }

    private struct Section
    {
        public int Id;
        public int Flags;
        public byte* Start;
        public byte* End;
    }
}
