using System.Globalization;
using System.Net;
using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Library;

/// <summary>Finds the addresses of a host in /etc/hosts, or else asks the name servers of /etc/resolv.conf.</summary>
internal static class NameResolver
{
    private const int Tries = 2;

    /// <summary>
    /// Fails with NoSuchEntry for a name that does not exist, and with TimedOut if no server would say.
    /// </summary>
    public static Result<List<byte[]>> Find(string name, bool wantsV4, bool wantsV6)
    {
        name = name.TrimEnd('.');
        List<byte[]> found =
        [
            .. Hosts()
                .Where(host => host.Names.Contains(name, StringComparer.OrdinalIgnoreCase))
                .Select(host => host.Address)
                .Where(address => address.Length == sizeof(uint) ? wantsV4 : wantsV6),
        ];
        if (found.Count > 0)
            return found;

        KernelError failure = KernelError.NoSuchEntry;
        foreach (bool isV6 in (bool[])[false, true])
        {
            if (!(isV6 ? wantsV6 : wantsV4) || DnsQuestion.For(name, isV6) is not { } question)
                continue;
            if (Ask(question) is { } answers)
                found.AddRange(answers);
            else
                failure = KernelError.TimedOut;
        }

        return found.Count > 0 ? found : failure;
    }

    /// <summary>Only /etc/hosts is consulted for the name of an address.</summary>
    public static string? FindName(byte[] address) =>
        Hosts().Where(host => host.Address.SequenceEqual(address)).Select(host => host.Names[0]).FirstOrDefault();

    /// <summary>The index of an interface with IPv6, for an address's scope, or zero.</summary>
    public static int FindInterface(string name) =>
        ReadTable("/proc/net/if_inet6"u8).Find(words => words[^1] == name) is [_, var index, ..]
            ? int.Parse(index, NumberStyles.HexNumber, CultureInfo.InvariantCulture)
            : 0;

    private static List<byte[]>? Ask(DnsQuestion question)
    {
        List<string[]> lines = ReadTable("/etc/resolv.conf"u8);
        return Enumerable.Repeat(lines, Tries).SelectMany(again => again)
            .Select(words => words is ["nameserver", var server, ..] ? Parse(server) : null)
            .Select(server => server is null ? null : question.Ask(server))
            .FirstOrDefault(answers => answers is not null);
    }

    private static IEnumerable<(byte[] Address, string[] Names)> Hosts() =>
        from words in ReadTable("/etc/hosts"u8)
        let address = words.Length > 1 ? Parse(words[0]) : null
        where address is not null
        select (address, words[1..]);

    private static byte[]? Parse(string text) =>
        IPAddress.TryParse(text.Split('%')[0], out IPAddress? address) ? address.GetAddressBytes() : null;

    /// <summary>The words of each line that has any outside a comment. A file that cannot be read has none.</summary>
    private static List<string[]> ReadTable(ReadOnlySpan<byte> path)
    {
        List<byte> bytes = [];
        if (Opener.Open(new PathOrigin(Vfs.Root), path, OpenFlags.ReadOnly, permissions: 0).TryGet(out ARef<File> file))
        {
            using ARef<File> held = file;
            byte[] part = new byte[1024];
            while (held.Value.Read(part).TryGet(out int count) && count > 0)
                bytes.AddRange(part.AsSpan(0, count));
        }

        // The reader heeds a byte-order mark, which an editor on Windows may have left.
        using var reader = new System.IO.StreamReader(new System.IO.MemoryStream([.. bytes]));
        return
        [
            .. reader.ReadToEnd().Split('\n', '\r')
                .Select(line => line.Split('#')[0].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
                .Where(words => words.Length > 0),
        ];
    }
}
