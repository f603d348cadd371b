using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>Puts the arguments and results of the current thread's calls into words.</summary>
internal static class CallText
{
    private const int WorkingDirectory = -100;
    private const int ShownBytes = 32;
    private const int ShownPathBytes = 256;
    private const int ShownStrings = 8;

    // A larger result is surely an address.
    private const long LargestCount = int.MaxValue;

    /// <summary>
    /// The length is that of a buffer: the next argument for one that goes in, the result for one that comes out.
    /// </summary>
    public static string Argument(Arg kind, ulong value, long length) => kind switch
    {
        Arg.DirFd when (int)value == WorkingDirectory => "AT_FDCWD",
        Arg.Int or Arg.Fd or Arg.DirFd => $"{(int)value}",
        Arg.Long => $"{(long)value}",
        Arg.Size => $"{value}",
        Arg.Hex => value == 0 ? "0" : $"0x{value:x}",
        Arg.Octal => "0" + Convert.ToString((int)value, toBase: 8),
        Arg.Signal => ((Signal)value).Name(),
        Arg.Path => Path(new Va(value)),
        Arg.Strings => Strings(new Va(value)),
        Arg.InBuffer or Arg.OutBuffer when length >= 0 => Buffer(new Va(value), length),
        _ => Pointer(new Va(value)),
    };

    public static string Outcome(SyscallEntry? entry, SyscallResult result)
    {
        if (result.Error != KernelError.None)
            return $"{result.Value} ({result.Error.Describe()})";
        bool isAddress = result.Value > LargestCount || entry?.Name is "mmap" or "mremap" or "brk" or "get_phys";
        return isAddress ? $"0x{result.Value:x}" : $"{result.Value}";
    }

    private static string Pointer(Va address) => address.Value == 0 ? "NULL" : address.ToString();

    private static string Path(Va address)
    {
        Span<byte> bytes = stackalloc byte[ShownPathBytes];
        if (!UserMemory.ReadString(address, bytes).Fails(out int length, out KernelError error))
            return Quote(bytes[..length]);
        return error == KernelError.NameTooLong ? Quote(bytes) + "..." : Pointer(address);
    }

    private static string Strings(Va array)
    {
        List<string> shown = [];
        for (Va slot = array; UserMemory.Read<Va>(slot).TryGet(out Va text); slot += sizeof(ulong))
        {
            if (text.Value == 0 || shown.Count == ShownStrings)
                return $"[{string.Join(", ", shown)}{(text.Value == 0 ? "" : ", ...")}]";
            shown.Add(Path(text));
        }

        return Pointer(array);
    }

    private static string Buffer(Va address, long length)
    {
        Span<byte> bytes = stackalloc byte[(int)Math.Min(length, ShownBytes)];
        return UserMemory.Read(address, bytes).IsOk
            ? Quote(bytes) + (length > ShownBytes ? "..." : "")
            : Pointer(address);
    }

    private static string Quote(ReadOnlySpan<byte> bytes)
    {
        var text = new StringBuilder("\"");
        foreach (char character in bytes)
        {
            text.Append(character switch
            {
                '\n' => "\\n",
                '\t' => "\\t",
                '"' or '\\' => $"\\{character}",
                < ' ' or > '~' => $"\\x{(int)character:x2}",
                _ => character.ToString(),
            });
        }

        return text.Append('"').ToString();
    }
}
