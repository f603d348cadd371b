using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Network;

/// <summary>
/// Joins the machine's one stack to the kernel: its sockets, its thread, and the cards that drivers publish.
/// </summary>
internal static class NetworkModule
{
    private const string Hosts = "127.0.0.1 localhost\n::1 localhost ip6-localhost\n127.0.1.1 keos\n";

    private static readonly HashSet<NetworkCard> s_attached = [];

    // From the boot option "ip": whether to use DHCP, or else what to give the first card.
    private static bool s_usesDhcp = true;
    private static (InterfaceAddress Own, IpAddress? Gateway)? s_fixed;

    public static NetworkStack Stack { get; } = new(static () => Clock.Nanoseconds, NetworkCard.Changed);

    [AtBoot]
    public static void Start()
    {
        ReadOption(BootOptions.Take("ip") ?? "dhcp");

        // A kernel's own files of these names are left alone.
        var origin = new PathOrigin(Vfs.Root);
        _ = Vfs.Make(origin, "/etc"u8, NewNode.Directory);
        _ = Vfs.Make(origin, "/etc/resolv.conf"u8, NewNode.SymbolicLink("/proc/net/pnp"u8));
        if (Vfs.Create(origin, "/etc/hosts"u8, NewNode.File).TryGet(out ARef<Vnode> hosts))
        {
            using (hosts)
                _ = hosts.Value.Write(0, ByteText.Encode(Hosts));
        }

        _ = KernelThread.Start("network", Serve).Value;
    }

    [SocketFamily(SocketAddress.V4)]
    [SocketFamily(SocketAddress.V6)]
    public static Result<SocketFile> MakeIpSocket(SocketKind kind) => IpSocket.Make(Stack, kind);

    [SocketFamily(NetlinkSocket.Family)]
    public static Result<SocketFile> MakeNetlinkSocket(SocketKind kind) => NetlinkSocket.Make(Stack, kind);

    private static void ReadOption(string text)
    {
        s_usesDhcp = text == "dhcp";
        if (text is "dhcp" or "none")
            return;

        string[] parts = text.Split(',', 2);
        IpAddress? gateway = parts.Length > 1 ? IpAddress.ParseV4(parts[1]) : null;
        if (parts[0].Split('/') is [var given, var prefix]
            && IpAddress.ParseV4(given) is { IsAny: false, IsMulticast: false } address
            && byte.TryParse(prefix, out byte length) && length <= address.Bits
            && (parts.Length == 1 || gateway?.SharesPrefix(address, length) == true))
            s_fixed = (new InterfaceAddress(address, length), gateway);
        else
            BootOptions.Reject($"ip is dhcp, none, or an address and its router as 10.0.0.2/24,10.0.0.1, not '{text}'");
    }

    private static void Serve()
    {
        IReadOnlyList<NetworkCard>? known = null;
        while (true)
        {
            int ticket = NetworkCard.Changed.Ticket;
            if (known != NetworkCard.All)
            {
                foreach (NetworkCard card in (known = NetworkCard.All).Where(s_attached.Add))
                    Attach(card);
            }

            long next = Stack.Poll();
            if (next > Stack.Now)
                _ = NetworkCard.Changed.Wait(ticket, new Deadline(next));
            else
                KernelThread.Yield();
        }
    }

    private static void Attach(NetworkCard card)
    {
        EthernetInterface link;
        using (Stack.Enter())
        {
            link = EthernetInterface.Attach(Stack, card);
            if (s_usesDhcp)
                link.Dhcp.Start();
            if (s_fixed is var (own, gateway) && link.Add(own).IsOk && gateway is not null)
                _ = Stack.Routes.Add(IpAddress.Any4, length: 0, link, gateway);
            s_fixed = null;
        }

        card.Device?.OnRelease(() =>
        {
            using (Stack.Enter())
                link.Detach();
        });
    }
}
