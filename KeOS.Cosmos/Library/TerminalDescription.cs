using System.Runtime.InteropServices;
using System.Text;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Library;

/// <summary>
/// The escape sequences that the screen and any serial terminal share, as a compiled terminfo entry: see
/// <c>term(5)</c>. Without one, the class library shows no colours and cannot move the cursor.
/// </summary>
internal static class TerminalDescription
{
    private const short Magic = 0x11A;
    private const short Absent = -1;
    private const int ColorCountIndex = 13;
    private const short ColorCount = 16;

    private static ReadOnlySpan<byte> Name => "keos\0"u8;

    /// <summary>Each string capability with its place in the standard order, that of <c>term.h</c>.</summary>
    private static (int Index, string Text)[] Capabilities =>
    [
        (1, "\a"),                      // bell
        (5, "\e[H\e[2J"),               // clear_screen
        (6, "\e[K"),                    // clr_eol
        (10, "\e[%i%p1%d;%p2%dH"),      // cursor_address
        (13, "\e[?25l"),                // cursor_invisible
        (14, "\b"),                     // cursor_left
        (16, "\e[?25h"),                // cursor_normal
        (47, "\a"),                     // from_status_line
        (135, "\e]0;"),                 // to_status_line, which sets the window's title
        (297, "\e[39;49m"),             // orig_pair
        (359, Color(normal: 3, bright: 9)),     // set_a_foreground
        (360, Color(normal: 4, bright: 10)),    // set_a_background
    ];

    /// <summary>Writes the entry where the library looks first.</summary>
    public static Result Install()
    {
        var origin = new PathOrigin(Vfs.Root);
        _ = Vfs.Make(origin, "/etc"u8, NewNode.Directory);
        _ = Vfs.Make(origin, "/etc/terminfo"u8, NewNode.Directory);
        _ = Vfs.Make(origin, "/etc/terminfo/k"u8, NewNode.Directory);
        if (Vfs.Create(origin, "/etc/terminfo/k/keos"u8, NewNode.File)
            .Fails(out ARef<Vnode> file, out KernelError error))
            return error;
        using (file)
            return file.Value.Write(0, Compile());
    }

    private static string Color(int normal, int bright) => $"\e[%?%p1%{{8}}%<%t{normal}%p1%d%e{bright}%p1%{{8}}%-%d%;m";

    private static byte[] Compile()
    {
        short[] numbers = new short[ColorCountIndex + 1];
        short[] offsets = new short[Capabilities[^1].Index + 1];
        numbers.AsSpan().Fill(Absent);
        offsets.AsSpan().Fill(Absent);
        numbers[ColorCountIndex] = ColorCount;
        string texts = "";
        foreach ((int index, string text) in Capabilities)
            (offsets[index], texts) = ((short)texts.Length, $"{texts}{text}\0");

        // The name's five bytes and one false flag leave the numbers on an even offset, as the format demands.
        ReadOnlySpan<short> header =
            [Magic, (short)Name.Length, 1, (short)numbers.Length, (short)offsets.Length, (short)texts.Length];
        return
        [
            .. MemoryMarshal.AsBytes(header), .. Name, 0, .. MemoryMarshal.AsBytes(numbers.AsSpan()),
            .. MemoryMarshal.AsBytes(offsets.AsSpan()), .. Encoding.ASCII.GetBytes(texts),
        ];
    }
}
