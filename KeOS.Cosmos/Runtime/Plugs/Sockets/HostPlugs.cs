using System.Runtime.InteropServices;
using System.Text;
using KeOS.Cosmos.Core;
using KeOS.Cosmos.Library;
using static KeOS.Cosmos.Runtime.LibrarySockets;

namespace KeOS.Cosmos.Runtime;

/// <summary>What <c>Dns</c> would ask of the C library's resolver.</summary>
internal static unsafe class HostPlugs
{
    private const int TryAgain = 1, NoSuchName = 5;

    [Plug("SystemNative_GetHostEntryForName")]
    private static int Find(byte* name, int family, HostEntry* entry)
    {
        family = FamilyFromLibrary(family);
        string text = Encoding.UTF8.GetString(KernelFiles.Text(name));
        if (NameResolver.Find(text, wantsV4: family != V6, wantsV6: family != V4)
            .Fails(out List<byte[]>? addresses, out KernelError error))
            return error == KernelError.NoSuchEntry ? NoSuchName : TryAgain;

        var list = (LibraryAddress*)NativeMemory.AllocZeroed((nuint)addresses.Count, (nuint)sizeof(LibraryAddress));
        for (int index = 0; index < addresses.Count; index++)
        {
            addresses[index].CopyTo(new Span<byte>(list[index].Bytes, addresses[index].Length));
            list[index].IsV6 = addresses[index].Length > sizeof(uint) ? 1 : 0;
        }

        *entry = new HostEntry((nint)KernelFiles.Duplicate(KernelFiles.Text(name)), 0, (nint)list, addresses.Count);
        return 0;
    }

    [Plug("SystemNative_FreeHostEntry")]
    private static void Free(HostEntry* entry)
    {
        NativeMemory.Free((void*)entry->Name);
        NativeMemory.Free((void*)entry->Addresses);
    }

    [Plug("SystemNative_GetNameInfo")]
    private static int FindName(
        byte* address, int length, byte isV6, byte* name, int room, byte* service, int serviceRoom, int flags) =>
        NameResolver.FindName([.. new ReadOnlySpan<byte>(address, length)]) is { } found
        && KernelFiles.Store(Encoding.UTF8.GetBytes(found), name, room) == 0
            ? 0
            : NoSuchName;

    [Plug("SystemNative_InterfaceNameToIndex")]
    private static int FindInterface(byte* name) =>
        NameResolver.FindInterface(Encoding.UTF8.GetString(KernelFiles.Text(name)));

    private readonly record struct HostEntry(nint Name, nint Aliases, nint Addresses, int Count);

    [StructLayout(LayoutKind.Sequential)]
    private struct LibraryAddress
    {
        public fixed byte Bytes[16];
        public int IsV6;
        public uint Scope;
    }
}
