#!/usr/bin/env bash
# Write Raspberry Pi OS Lite to a card or an image file, set up to install and start yomicam on its first boot.
set -euo pipefail
set +x    # a trace would print the passphrase
umask 077 # and so would a readable staging folder
export LC_ALL=C.UTF-8 MTOOLS_SKIP_CHECK=1 PATH=$PATH:/usr/sbin:/sbin

usage() {
  cat <<'END'
usage: flash.sh --board BOARD [OPTION]... IMAGE TARGET

IMAGE   64-bit Raspberry Pi OS Lite with cloud-init, as .img or .img.xz; docs/install.md links one
TARGET  a whole card such as /dev/sdX, or an image file to create

--board BOARD              zero2w, pi3, pi4 or pi5
--sha256 SUM               check IMAGE against its published checksum
--hostname NAME            default: yomicam
--user NAME                the login account, which has no password; default: pi
--ssh-key FILE             public keys that may log in; without this, nobody can
--wifi NAME                the network to join; its passphrase is asked for
--wifi-password-file FILE  take the passphrase from a file instead; an empty one means an open network
--country CODE             needed with --wifi, such as JP
--timezone ZONE            such as Asia/Tokyo; default: this computer's
--profile NAME             a profile in firmware_config/; default: kana
--config FILE              your own config instead, with the files that it names
--line-model FOLDER        from `yomicam fetch-line-model`, for the profile to ask about doubted lines
--web                      serve the page to the network, behind this device's token
--wheel FILE               a ready wheel, instead of building this checkout
--dry-run                  check and prepare everything, and write nothing
--yes                      erase TARGET without asking
END
}

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
checkout=${here%/*}
known_image=https://downloads.raspberrypi.com/raspios_lite_arm64/images/raspios_lite_arm64-2026-06-19/2026-06-18-raspios-trixie-arm64-lite.img.xz

say() { printf 'flash.sh: %s\n' "$*" >&2; }
die() { say "$@"; exit 2; }
refuse_image() { die "$@" "An image that suits is $known_image"; }

# shellcheck source=deploy/flash-boot.sh
source "$here/flash-boot.sh"
# shellcheck source=deploy/flash-target.sh
source "$here/flash-target.sh"

board='' sha256='' hostname=yomicam user=pi ssh_key='' wifi='' wifi_password_file='' country=''
profile='' config='' wheel='' web='' dry_run='' yes='' timezone='' line_model='' page_link=''

parse_options() {
  local paths=() name
  while (($#)); do
    case $1 in
      --*=*) set -- "${1%%=*}" "${1#*=}" "${@:2}"; continue ;;
      --board | --sha256 | --hostname | --user | --ssh-key | --wifi | --wifi-password-file | --country | \
        --timezone | --profile | --config | --line-model | --wheel)
        (($# > 1)) || die "$1 needs a value"
        name=${1#--}
        printf -v "${name//-/_}" %s "$2"
        shift ;;
      --dry-run) dry_run=yes ;;
      --web) web=yes ;;
      --yes) yes=yes ;;
      -h | --help) usage; exit ;;
      -*) die "unknown option $1; see --help" ;;
      *) paths+=("$1") ;;
    esac
    shift
  done
  ((${#paths[@]} == 2)) || { usage >&2; die "expected an IMAGE and a TARGET"; }
  image=$(realpath -m -- "${paths[0]}") target=$(realpath -m -- "${paths[1]}")
}

own_timezone() {
  local zone=${TZ:-}
  zone=${zone#:}
  [[ -n $zone && $zone != /etc/localtime ]] || zone=$(readlink /etc/localtime || cat /etc/timezone 2>/dev/null || true)
  echo "${zone##*zoneinfo/}"
}

# A name that the Pi does not know would leave it on London's time, without a word.
check_timezone() {
  local zone=${timezone:-$(own_timezone)} zones=/usr/share/zoneinfo
  [[ $zone =~ ^[A-Za-z][A-Za-z0-9/_+-]*$ && $(head -c 4 "$zones/$zone" 2>/dev/null) == TZif ]] ||
    die "--timezone: expected a name such as Asia/Tokyo, not '$zone'"
  # The image lacks old names such as Japan. They are links; or on some systems copies, which tzdata.zi lists.
  zone=$(realpath --relative-to="$zones" "$zones/$zone")
  timezone=$(awk -v name="$zone" '$1 == "L" && $3 == name { print $2 }' "$zones/tzdata.zi" 2>/dev/null) || true
  timezone=${timezone:-$zone}
}

check_options() {
  local tool file
  for tool in mcopy:mtools sfdisk:fdisk xz:xz-utils python3:python3 lsblk:util-linux; do
    command -v "${tool%:*}" >/dev/null || die "${tool%:*} is missing: sudo apt install ${tool#*:}"
  done
  [[ $board =~ ^(zero2w|pi3|pi4|pi5)$ ]] || die "--board: expected zero2w, pi3, pi4 or pi5"
  [[ $hostname =~ ^[a-zA-Z0-9]([a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?$ ]] ||
    die "--hostname: expected up to 63 letters, digits and inner hyphens"
  [[ $user =~ ^[a-z][a-z0-9_-]{0,31}$ && ! $user =~ ^(root|yomicam)$ ]] ||
    die "--user: expected a lower-case name other than root and yomicam, which is the service's"
  [[ -z $sha256 || $sha256 =~ ^[0-9a-fA-F]{64}$ ]] || die "--sha256: expected 64 hexadecimal digits"
  country=${country^^}
  [[ -z $wifi$country || $country =~ ^[A-Z]{2}$ ]] ||
    die "--country: expected two letters, such as JP; Wi-Fi stays off without one"
  [[ -z $wifi_password_file || -n $wifi ]] || die "--wifi-password-file goes with --wifi"
  [[ -z $profile || -z $config ]] || die "give --profile or --config, not both"
  [[ -z $line_model || -z $config ]] || die "--line-model goes with a profile; in your own config, set reader.line_model"
  [[ -z $line_model || (-f $line_model && $line_model == *.onnx) || -f $line_model/inference.onnx ]] ||
    die "--line-model: expected an .onnx file, or a folder from \`yomicam fetch-line-model\`"
  [[ -f $checkout/firmware_config/${profile:-kana}.toml ]] || die "--profile: no $profile.toml in firmware_config/"
  [[ -z $wheel || ${wheel##*/} == yomicam-*.whl ]] || die "--wheel: expected a file named yomicam-*.whl"
  [[ -f $image ]] || die "no such image: $image"
  for file in "$image" "$ssh_key" "$wifi_password_file" "$config" "$wheel"; do
    [[ -z $file || (-r $file && ! -d $file) ]] || die "cannot read $file"
  done
}

stream_image() {
  if [[ $(head -c 6 "$image" | od -An -tx1) == ' fd 37 7a 58 5a 00' ]]; then xz -dc "$image"; else cat "$image"; fi
}

verify_image() {
  [[ -z $sha256 ]] || [[ $(sha256sum <"$image") == "${sha256,,} "* ]] ||
    die "the checksum of $image does not match; download it again"
  # Finding damage now is better than finding it with the card half written.
  image_bytes=$(stream_image | wc -c) || die "$image is damaged; download it again"
}

# Copies the image as far as the end of its boot partition. That part is edited here, before the target is touched.
stage_head() {
  local partitions start sectors
  head -c 1M < <(stream_image 2>/dev/null) >"$head"
  truncate -s "$image_bytes" "$head"
  partitions=$(sfdisk --dump "$head" 2>/dev/null | sed -n 's/.*start= *\([0-9]*\), size= *\([0-9]*\).*/\1 \2/p') || true
  [[ $partitions == *$'\n'* ]] || refuse_image "$image is not a Raspberry Pi OS image; a .zip has to be unpacked first."
  read -r start sectors <<<"${partitions##*$'\n'}"
  (((start + sectors) * 512 <= image_bytes)) || die "$image is cut short; download it again"
  read -r start sectors <<<"$partitions"
  head_bytes=$(((start + sectors) * 512))
  boot=$head@@$((start * 512))
  head -c "$head_bytes" < <(stream_image 2>/dev/null) | dd of="$head" bs=1M iflag=fullblock conv=sparse status=none
}

parse_options "$@"
check_options
check_timezone
check_target
stage=$(mktemp -d)
head=$stage/head.img
trap 'rm -rf "$stage"' EXIT
collect_credentials
choose_token
verify_image
check_target_size
stage_head
check_system
fill_boot_partition
describe_target
if [[ -n $dry_run ]]; then
  say "dry run: nothing was written"
  exit
fi
confirm
write_target
keep_token
say "done. The first boot needs a network, and installs yomicam; the ready LED lights when it has finished."
[[ -z $web ]] || say "the page will be at $page_link"
