# shellcheck shell=bash disable=SC2154
# Part of flash.sh: guarding and writing the target. It uses flash.sh's variables.

is_device() { [[ -b $target ]]; }

check_target() {
  [[ ! $target -ef $image ]] || die "the image and the target are the same file"
  if is_device; then
    refuse_if_in_use "$target"
    [[ $(lsblk -dno TYPE "$target") =~ ^(disk|loop)$ ]] || die "$target is a partition; name the whole card"
    [[ -n $dry_run || -w $target ]] || die "cannot write to $target: use sudo, and check the card's lock switch"
    return
  fi
  # A mistyped device would otherwise become a large file in /dev.
  [[ $target != /dev/* || $target == /dev/shm/* ]] || die "$target is not a card; see lsblk"
  [[ ! -e $target || -f $target ]] || die "$target is neither a card nor a file"
  [[ -d ${target%/*}/ && -w ${target%/*}/ ]] || die "cannot create a file in ${target%/*}/"
  local loop
  for loop in $(losetup --noheadings --output NAME --associated "$target" 2>/dev/null); do
    refuse_if_in_use "$loop"
  done
}

# lsblk follows partitions, LVM, RAID and encryption down to whatever is mounted from the disk.
refuse_if_in_use() {
  local mounts
  mounts=$(lsblk -nro MOUNTPOINTS "$1") || die "cannot tell whether $1 is in use"
  mounts=${mounts//\\x0a/$'\n'}
  if grep -qxE '/|/boot(/.*)?|/usr|/var|/home|\[SWAP\]' <<<"$mounts"; then
    die "$target is a disk that this system runs from; refusing"
  fi
  [[ -z ${mounts//$'\n'/} ]] || die "$target is mounted at $(grep . <<<"$mounts" | paste -sd ' '); unmount it first"
}

check_target_size() {
  if is_device && (($(lsblk -bdno SIZE "$target") < image_bytes)); then
    die "$target is smaller than the image's $((image_bytes >> 20)) MiB"
  fi
}

describe_target() {
  if is_device; then
    say "everything on $target will be erased:"
    lsblk -o NAME,SIZE,MODEL,FSTYPE,LABEL "$target" >&2
  elif [[ -e $target ]]; then
    say "the file $target ($(stat -c %s "$target") bytes) will be erased"
  else
    say "the file $target will be created"
  fi
}

confirm() {
  local reply=''
  [[ -z $yes && -e $target ]] || return 0
  printf 'Type yes to erase it: ' >&2
  read -r reply || true
  [[ $reply == yes ]] || die "not confirmed; nothing was written"
}

provisioned_image() {
  cat "$head" && stream_image | tail -c "+$((head_bytes + 1))"
}

write_target() {
  check_target # a desktop may have mounted the card while we waited
  say "writing $((image_bytes >> 20)) MiB"
  if is_device; then
    provisioned_image | dd of="$target" bs=4M iflag=fullblock conv=fsync status=progress || die "writing failed"
    blockdev --flushbufs "$target" # so that the check reads the card and not the cache
  else
    provisioned_image | dd of="$target.partial" bs=4M iflag=fullblock conv=fsync,sparse status=none ||
      { rm -f "$target.partial"; die "writing failed"; }
    mv -f "$target.partial" "$target"
    [[ -z ${SUDO_UID:-} ]] || chown "$SUDO_UID" "$target"
  fi
  say "reading it back"
  provisioned_image | cmp -s -n "$image_bytes" - "$target" || die "$target does not hold what was written; try another card"
}
