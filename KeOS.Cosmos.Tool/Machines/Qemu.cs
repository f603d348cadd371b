namespace KeOS.Cosmos.Tool.Machines;

/// <summary>Says a <see cref="MachineShape"/> in QEMU's words.</summary>
internal static class Qemu
{
    public const string Program = "qemu-system-x86_64";

    private const int IdeSlots = 4;
    private const int OtherSlots = 6;

    /// <summary>All the arguments but those of the serial port, which depend on who is at its other end.</summary>
    public static List<string> Arguments(MachineShape shape)
    {
        string machine = (shape.Chipset == Chipset.Pc ? "pc" : "q35") + (shape.HasPs2 ? "" : ",i8042=off");
        List<string> arguments =
        [
            "-nodefaults", "-nic", "none", "-vga", "std", "-machine", machine,
            "-cpu", shape.CpuModel, "-smp", $"{shape.Cpus}", "-m", $"{shape.MemoryMiB}",
        ];
        arguments.AddRange("-accel", shape.UseKvm ? "kvm" : "tcg");
        if (shape.CountsInstructions)
            arguments.AddRange("-icount", "shift=0");
        if (!shape.HasWindow)
            arguments.AddRange("-display", "none");
        if (!shape.CanReboot)
            arguments.Add("-no-reboot");
        if (shape.Uefi)
            arguments.AddRange("-bios", Prerequisite.PathOf(Prerequisite.UefiFirmware));
        if (shape.BootOptions.Length > 0)
            arguments.AddRange("-fw_cfg", $"name=opt/keos/options,string={Escape(shape.BootOptions)}");

        // The controller has a high address, so that the first free ones stay the same with and without it.
        if (shape.HasTablet)
            arguments.AddRange("-device", "qemu-xhci,id=usb,addr=1c", "-device", "usb-tablet,bus=usb.0,id=tablet");

        AddDrives(arguments, shape);
        if (shape.SharedFolder is { } folder)
        {
            // Files are made as the user who runs QEMU, with nothing of the guest's stored beside them.
            arguments.AddRange("-fsdev", $"local,id=share,security_model=none,multidevs=remap,path={Escape(folder)}");
            arguments.AddRange("-device", "virtio-9p-pci,fsdev=share,mount_tag=share");
        }

        arguments.AddRange(shape.Network?.QemuArguments() ?? []);
        arguments.AddRange(shape.QemuArguments);
        return arguments;
    }

    /// <summary>Commas separate QEMU's options, so one within a value is doubled.</summary>
    public static string Escape(string value) => value.Replace(",", ",,", StringComparison.Ordinal);

    private static void AddDrives(List<string> arguments, MachineShape shape)
    {
        Drive? boot = shape.Iso is null ? null : new Drive(shape.Iso) { IsCd = true, Slot = shape.IsoSlot };
        foreach (IGrouping<DiskBus, Drive> drives in shape.Drives.Prepend(boot).OfType<Drive>().GroupBy(d => d.Bus))
        {
            bool isIde = drives.Key == DiskBus.Ata && shape.Chipset == Chipset.Pc;
            string controller = AddController(arguments, drives.Key);
            int slots = isIde ? IdeSlots : OtherSlots;
            if (drives.Count() > slots)
                throw new UserException($"That is too many disks: the controller has {slots} slots in all.");

            Queue<int> free = new(Enumerable.Range(0, slots).Where(slot => drives.All(drive => drive.Slot != slot)));
            foreach (Drive drive in drives)
            {
                int slot = drive.Slot ?? free.Dequeue();
                string id = $"{controller}-{slot}";
                string place = isIde ? $"bus=ide.{slot / 2},unit={slot % 2}" : $"bus={controller}.{slot}";

                // QEMU's all-in-one usb-storage ignores a sector size, so the SCSI disk is a device of its own.
                if (drive.Bus is DiskBus.Usb or DiskBus.Uas)
                {
                    string bridge = drive.Bus == DiskBus.Usb ? "usb-bot" : "usb-uas";
                    arguments.AddRange("-device", $"{bridge},id={id}-bridge,bus={controller}.0,port={slot + 1}");
                }

                string model = drive.Bus switch
                {
                    DiskBus.Virtio => "virtio-blk-pci",
                    DiskBus.Nvme => $"nvme,serial={id}",
                    DiskBus.Usb or DiskBus.Uas => $"scsi-hd,bus={id}-bridge.0,scsi-id=0,lun=0",
                    _ => $"{(drive.IsCd ? "ide-cd" : "ide-hd")},{place}",
                };
                string device = $"{model},drive={id},id={id}-device"
                    + (drive.DeviceOptions is null ? "" : $",{drive.DeviceOptions}");
                arguments.AddRange("-drive", Backend(drive, id));
                arguments.AddRange("-device", ReferenceEquals(drive, boot) ? $"{device},bootindex=0" : device);
            }
        }
    }

    private static string Backend(Drive drive, string id) =>
        $"if=none,id={id},format={drive.Format},file={Escape(drive.Path)}"
        + (drive.IsCd ? ",media=cdrom,readonly=on" : "")
        + (drive.Options is null ? "" : $",{drive.Options}");

    private static string AddController(List<string> arguments, DiskBus bus)
    {
        switch (bus)
        {
            case DiskBus.Ahci:
                arguments.AddRange("-device", "ahci,id=ahci");
                return "ahci";
            case DiskBus.BridgedAhci:
                arguments.AddRange("-device", "pci-bridge,id=bridge,chassis_nr=1");
                arguments.AddRange("-device", "ahci,id=bridged,bus=bridge,addr=3");
                return "bridged";
            case DiskBus.Usb or DiskBus.Uas:
                string name = bus == DiskBus.Usb ? "sticks" : "uas";
                arguments.AddRange("-device", $"qemu-xhci,id={name},p2={OtherSlots},p3={OtherSlots}");
                return name;
            case DiskBus.Virtio:
                return "virtio";
            case DiskBus.Nvme:
                return "nvme";
            default:
                return "ide";
        }
    }
}
