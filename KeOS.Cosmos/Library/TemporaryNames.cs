using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Library;

/// <summary>C's <c>mkstemps</c> and <c>mkdtemp</c>: random letters replace a template's six X's.</summary>
internal static class TemporaryNames
{
    private const int OwnerReadWrite = 0b110_000_000;
    private const int AllForOwner = 0b111_000_000;
    private const int RandomLetters = 6;

    public static Result<ARef<File>> OpenFile(PathContext paths, Span<byte> template, int suffixLength)
    {
        const OpenFlags New = OpenFlags.ReadWrite | OpenFlags.Create | OpenFlags.Exclusive;
        Result<ARef<File>> opened;
        do
            opened = paths.Open(Randomize(template, suffixLength), New, OwnerReadWrite);
        while (opened.Error == KernelError.FileExist);
        return opened;
    }

    public static Result MakeDirectory(PathContext paths, Span<byte> template)
    {
        using HeldOrigin origin = paths.Hold();
        Result made;
        do
            made = Vfs.Make(origin.Value, Randomize(template, 0), new NewNode(NodeType.Directory, AllForOwner));
        while (made.Error == KernelError.FileExist);
        return made;
    }

    private static ReadOnlySpan<byte> Randomize(Span<byte> template, int suffixLength)
    {
        Span<byte> letters = template[..^suffixLength][^RandomLetters..];
        Entropy.Fill(letters);
        foreach (ref byte letter in letters)
            letter = (byte)('a' + (letter % ('z' - 'a' + 1)));
        return template;
    }
}
